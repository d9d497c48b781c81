import { join } from "node:path";
import { expect, it } from "vitest";
import { gitInstallation } from "../../../src/base/git-installation.js";
import { createRepository } from "../../support/sandbox.js";
import { installGit, untrackedWith } from "./fixtures.js";

/** Only a config that names "hidden" as its excludes file hides "file". */
function repositoryAndConfig() {
  const repo = createRepository();
  repo.writeAll({ file: "", "../home/hidden": "file\n" });
  return [repo, `[core]\n\texcludesFile = ${repo.home}/hidden\n`];
}

it.each([
  ["its bin", "opt/bin"],
  ["the folder that git puts first for its hooks", "opt/libexec/git-core"],
  ["a link to it", "links"],
  ["a wrapper, then its bin", "wrapper/bin", "opt/bin"],
])("the system config is found under git's prefix, given %s", (_, ...folders) => {
  const [repo, config] = repositoryAndConfig();
  installGit(repo, "opt");
  repo.writeAll({ "../home/opt/etc/gitconfig": config, "../home/wrapper/bin/git": "" });
  repo.symlink("../home/links/git", "../opt/bin/git");
  const PATH = ["missing", ...folders].map((folder) => join(repo.home, folder)).join(":");
  expect(untrackedWith(repo, { PATH })).toBe("");
  expect(untrackedWith(repo, { PATH, GIT_CONFIG_NOSYSTEM: "1" })).toBe("file\n");
  expect(untrackedWith(repo, { PATH, GIT_CONFIG_SYSTEM: "/dev/null" })).toBe("file\n");
  expect(repo.exists("../home/git-ran")).toBe(false);
});

it("Homebrew's config lies outside the version's own prefix", () => {
  const [repo, config] = repositoryAndConfig();
  installGit(repo, "brew/Cellar/git/2.55.0");
  repo.symlink("../home/brew/bin/git", "../Cellar/git/2.55.0/bin/git");
  repo.write("../home/brew/etc/gitconfig", config);
  expect(untrackedWith(repo, { PATH: join(repo.home, "brew/bin") })).toBe("");
});

it("a relative folder on the PATH brings no config", () => {
  const [repo, config] = repositoryAndConfig();
  installGit(repo, "opt");
  repo.write("../home/opt/etc/gitconfig", config);
  expect(untrackedWith(repo, { PATH: "../home/opt/bin" })).toBe("file\n");
});

it("the system's attributes and %(prefix) follow the same prefix", () => {
  const repo = createRepository();
  installGit(repo, "opt");
  repo.writeAll({
    file: "a\r\n",
    other: "",
    "../home/opt/etc/gitattributes": "file text\n",
    "../home/opt/hidden": "other",
  });
  const env = { PATH: join(repo.home, "opt/bin") };
  repo.git("config", "core.excludesFile", "%(prefix)/hidden");
  expect(untrackedWith(repo, env)).toBe("file\n");
  repo.tsgitOutput(["update-index", "--add", "file"], { env });
  expect(repo.git("show", ":file")).toBe("a\n");
});

it("for the installed git, the prefix and the config are those that it names itself", () => {
  const repo = createRepository();
  const { prefix, configFiles } = gitInstallation(repo.env);
  const env = { GIT_EDITOR: "echo", GIT_CONFIG_NOSYSTEM: "0" };
  expect(`${configFiles}\n`).toBe(repo.tryGit(["config", "--system", "--edit"], { env }).stdout);
  expect(`${prefix}/x\n`).toBe(repo.git("-c", "a.b=%(prefix)/x", "config", "--type=path", "a.b"));
});
