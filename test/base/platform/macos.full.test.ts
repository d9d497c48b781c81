// The rules of macOS, on Linux. Git heeds them only on macOS, so it is asked about the composed names.

import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { precomposed } from "../../../src/paths/precompose.js";
import { createRepository, PROJECT, utf8 } from "../../support/sandbox.js";
import { installGit, untrackedWith } from "./fixtures.js";

const NFC = (text) => utf8(text.normalize("NFC"));
const NFD = (text) => utf8(text.normalize("NFD"));

/** A repository whose `tsgit` believes that it is on macOS, addon and all. */
function macRepository(files) {
  const repo = createRepository(files);
  repo.git("config", "core.precomposeUnicode", "true");
  for (const part of ["package.json", "bin", "entry", "dist/bundle"])
    fs.cpSync(join(PROJECT, part), join(repo.home, part), { recursive: true });
  const addons = [PROJECT, repo.home].map(
    (root, side) => `${root}/prebuilds/${side ? "darwin" : process.platform}-${process.arch}`,
  );
  fs.cpSync(...addons, { recursive: true });
  repo.node = (args, options) =>
    repo.run([process.execPath, "-r", join(PROJECT, "test/base/platform/as-macos.cjs"), ...args], options);
  repo.tsgit = (args, options) => repo.node([join(repo.home, "bin/tsgit.cjs"), ...args], options);
  return repo;
}

describe("core.precomposeUnicode", () => {
  const env = { DECOMPOSE: "1", TSGIT_NATIVE: "0" };

  it.each([
    [["ls-files", "-co", "--exclude-standard"]],
    [["ls-files", "-o", "--directory"]],
    [["ls-files", "-o", "*.txt"]],
    [["ls-files", "-oi", "--exclude-standard"]],
    [["ls-files", "-co", "--", "café", "été"]],
  ])("composes the names in folders and the arguments: %j", (args) => {
    const repo = macRepository({
      [NFC("café")]: "",
      [NFC("été/naïve.txt")]: "",
      ".gitignore": NFC("brûlé\n"),
    });
    for (const name of ["été/crème.txt", "brûlé", "한글/ü"]) repo.write(NFC(name), "");
    expect(repo.tsgit(args.map(NFD), { env })).toEqual(repo.tryGit(args.map(NFC)));
  });

  it.each(["native", "typescript"])("lists no tracked file as untracked in the %s scan", (scan) => {
    const repo = macRepository({ [NFC("café")]: "", [NFD("as-it-came-ü")]: "" });
    fs.renameSync(repo.path(NFC("café")), repo.path(NFD("café")));
    repo.write(NFD("née"), "");
    const options = { env: { TSGIT_NATIVE: scan === "native" ? "1" : "0" } };
    expect(repo.tsgit(["--version"], options).stdout).toContain(scan);
    expect(repo.tsgit(["ls-files", "-oz"], options).stdout).toBe(NFC("née\0"));
    const off = ["-c", "core.precomposeUnicode=false", "ls-files", "-oz"];
    expect(repo.tsgit(off, options)).toEqual(repo.tryGit(off));
  });

  it("stages composed names: from arguments, globs and the library", () => {
    const repo = macRepository();
    for (const name of ["à", "é.md", "ü"]) repo.write(NFC(name), name);
    repo.tsgitOutput(["update-index", "--add", NFD("à"), "--glob", "*.md"], { env });
    const program = `require("${repo.home}").openRepository().then(async (repository) => {
      await repository.updateIndex((index) => index.update(["u\\u0308"], { add: true }));
      console.log((await repository.lsFiles({ pathspecs: ["u\\u0308"] }))[0].path);
    })`;
    expect(repo.node(["-e", program], { env }).stdout).toBe(NFC("ü\n"));
    expect(repo.git("ls-files", "-z")).toBe(NFC("à\0é.md\0ü\0"));
  });

  it("composes the current directory", () => {
    const repo = macRepository({ [NFC("été/file")]: "" });
    fs.renameSync(repo.path(NFC("été")), repo.path(NFD("été")));
    expect(repo.tsgit(["ls-files"], { cwd: NFD("été") }).stdout).toBe("file\n");
  });

  it("believes a monitor that reports decomposed names", () => {
    const repo = macRepository({ [NFC("café")]: "1" });
    repo.write("../home/monitor", "#!/bin/sh\nprintf 'token\\0'; cat ../home/report\n", { mode: 0o755 });
    repo.write("../home/report", "");
    repo.git("config", "core.fsmonitor", "../home/monitor");
    for (let round = 0; round < 2; round++) repo.tsgit(["update-index", "--refresh"]);
    repo.edit(NFC("café"), "2");
    expect(repo.tsgit(["diff-files", "--quiet"]).status).toBe(0);
    repo.write("../home/report", NFD("café\0"));
    expect(repo.tsgit(["diff-files", "--quiet"]).status).toBe(1);
  });

  it("leaves alone what macOS does not decompose, and what is not UTF-8", () => {
    const kept = [utf8("\u2126\uf900"), `${NFD("é")}\xff`];
    expect([...kept, NFD("é한")].map(precomposed)).toEqual([...kept, NFC("é한")]);
  });

  it("counts on macOS only", () => {
    const repo = createRepository();
    repo.write(NFD("é"), "");
    const args = ["-c", "core.precomposeUnicode=true", "ls-files", "-o"];
    expect(repo.tsgit(args)).toEqual(repo.tryGit(args));
  });
});

it("core.protectHFS is on by default", () => {
  const repo = macRepository({ file: "" });
  const args = [
    "update-index",
    "--add",
    "--cacheinfo",
    `100644,${repo.git("rev-parse", ":file").trim()},${utf8(".g\u200cit/x")}`,
  ];
  expect(repo.tsgit(args)).toEqual(repo.tryGit(["-c", "core.protectHFS=true", ...args]));
  expect(repo.git("ls-files")).toBe("file\n");
});

it.each([
  ["/usr/bin/git and DEVELOPER_DIR", (tools) => ({ PATH: "/usr/bin", DEVELOPER_DIR: tools })],
  ["the PATH of a hook", (tools) => ({ PATH: `${tools}/usr/libexec/git-core:/usr/bin` })],
])("the config of Apple's git is found from %s", (_, envFor) => {
  const repo = macRepository();
  installGit(repo, "tools/usr");
  repo.writeAll({ file: "", "../home/tools/usr/hidden": "file\n" });
  const env = envFor(join(repo.home, "tools"));
  expect(untrackedWith(repo, env)).toBe("file\n");
  repo.write("../home/tools/usr/share/git-core/gitconfig", "[core]\n\texcludesFile = %(prefix)/hidden\n");
  expect(untrackedWith(repo, env)).toBe("");
});
