import { describe, expect, it } from "vitest";
import { parseColour } from "../../src/repository/config/colour.js";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

const withSettings = (settings) => settings.flatMap((setting) => ["-c", setting]);
const linesFrom = (first) => Array.from({ length: 100 }, (_, line) => `${first + line}\n`).join("");

function edited() {
  const repo = createRepository({ a: "1\n" });
  repo.edit("a", "2\n");
  return repo;
}

describe("a colour", () => {
  it("is accepted, refused and written as by git", () => {
    const repo = createRepository();
    const values = [
      ..."+1 -0 -01 -2 +-1 007 08 7 8 15 16 +255 256 0x1 1.0 1e1 4294967297 #FfAa00 #ffff #ggg000 #".split(
        " ",
      ),
      ..."RED BrightRed bright brightdefault Normal DEFAULT Reset Bold no-ul no--ul noreset constructor".split(
        " ",
      ),
      ...[
        "",
        " red ",
        "red\tblue",
        "red\nblue",
        "red\rblue",
        "red\vblue",
        "\v1",
        "1\v",
        "red\xa0blue",
        "red,blue",
      ],
      ...[
        "reset red",
        "reset reset",
        "-1 red",
        "default default",
        "#ff0000 +9",
        "200 #0000ff",
        "normal normal normal",
      ],
      ...[
        "nodim nobold bold dim",
        "strike ul blink italic reverse",
        "nostrike noul noblink noitalic noreverse",
      ],
    ];
    for (const value of values) {
      const { stdout, status } = repo.tryGit(["config", "--get-color", "--", "no.key", value]);
      expect.soft(parseColour(value), JSON.stringify(value)).toBe(status === 0 ? stdout : undefined);
    }
  });

  it("may have three hexadecimal digits, as in newer git", () => {
    expect(parseColour("#f1B #000")).toBe(parseColour("#ff11bb #000000"));
  });

  it("is read alike by the check of the config, a diff and the status", () => {
    const repo = edited();
    for (const value of ["+1", "ul\n-0 +9", "Bold"]) {
      const settings = withSettings([
        "color.ui=always",
        `color.diff.old=${value}`,
        `color.status.changed=${value}`,
      ]);
      for (const command of [["diff"], ["status", "-s"]]) expectSameAsGit(repo, [...settings, ...command]);
    }
  });
});

describe("a boolean is accepted and refused as by git", () => {
  const VALUES = ["", "yEs", "00", "0x", "0k", "2147483647", "2g", "\v1", "\xa01", "1 ", "bad"];

  it.each(["core.quotePath", "index.threads", "status.branch"])("in %s", (key) => {
    const repo = edited();
    for (const value of VALUES) expectSameAsGit(repo, ["-c", `${key}=${value}`, "status", "-s"]);
  });

  it.each([
    ["GIT_LITERAL_PATHSPECS", "ls-files *"],
    ["GIT_CONFIG_NOSYSTEM", "ls-files"],
    ["GIT_DISCOVERY_ACROSS_FILESYSTEM", "ls-files"],
    ["GIT_IMPLICIT_WORK_TREE", "--git-dir=.git diff-files"],
    ["GIT_ATTR_NOSYSTEM", "diff"],
    ["GIT_PAGER_IN_USE", "diff"],
    ["GIT_OPTIONAL_LOCKS", "status -s"],
  ])("in %s", (name, command) => {
    const repo = edited();
    for (const value of ["Yes", "00", "2g", "bad"])
      expectSameAsGit(repo, command.split(" "), { env: { [name]: value, TERM: "xterm" } });
  });

  it("in a filter that no file uses, once a file is converted", () => {
    const repo = edited();
    for (const setting of ["filter.x.required=bad", "filter.x.required=1k", "filter.x.clean"])
      for (const command of ["diff", "ls-files"]) expectSameAsGit(repo, ["-c", setting, command]);
  });
});

describe("renames are searched for as by git", () => {
  /** One copy, and two renames of which one is 99% alike and one 88%. */
  function staged() {
    const [source, near, far] = [0, 200, 400].map(linesFrom);
    const repo = createRepository({ source, near, far });
    for (const name of ["near", "far"]) repo.remove(name);
    repo.writeAll({
      copy: source,
      source: `${source}x\n`,
      near2: `${near}x\n`,
      far2: far + "x\n".repeat(26),
    });
    repo.git("add", "-A");
    return repo;
  }

  it.each([
    "status.renames=copies",
    "status.renames=false diff.renames=copies",
    "diff.renames=copy status.renames",
    "diff.renames=false diff.renames=copies",
    "diff.renames=copies diff.renames=false",
    "diff.renameLimit=1 diff.renameLimit=9",
    "diff.renameLimit=-1 diff.renameLimit=1",
    "status.renameLimit=-1 diff.renameLimit=1",
    "diff.renameLimit=1 status.renameLimit=-1",
    "status.renameLimit=0 diff.renameLimit=1",
  ])("under %s", (settings) => {
    const repo = staged();
    const status = ["", " --find-renames=50%", " --renames", " -M --no-renames"].map(
      (each) => `status -s${each}`,
    );
    for (const command of [...status, "diff --cached --raw", "diff --cached --raw -l-1"])
      expectSameAsGit(repo, [...withSettings(settings.split(" ")), ...command.split(" ")]);
  });

  it("with an odd score", () => {
    const repo = staged();
    for (const score of ["95", ".95", "95.%", "101%", "%", "=95%", "95x", "95%x", "1.2.3", "-5"])
      for (const command of ["status -s", "diff --cached --raw"])
        expectSameAsGit(repo, [...command.split(" "), `-M${score}`]);
  });
});
