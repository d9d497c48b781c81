import { describe, expect, it } from "vitest";
import { Failure } from "../../src/base/errors.js";
import { findRepository } from "../../src/repository/discovery.js";
import { contextFor } from "../support/context.js";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

function expectSameConfig(repo, env = {}) {
  const { stdout, stderr, status } = repo.tryGit(["config", "--list", "-z"], { env });
  try {
    const { entries } = findRepository(contextFor(repo, { env })).config;
    expect([
      entries.map(({ key, value }) => (value === null ? `${key}\0` : `${key}\n${value}\0`)).join(""),
      0,
    ]).toEqual([stdout, status]);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    expect([status, error.summary]).toEqual([128, expect.stringMatching(/./)]);
    expect(stderr).toContain(error.summary.split("\n")[0]);
  }
}

describe("config is read as git reads it", () => {
  it.each([
    "[a]\nb = c\nFlag\nempty =\n",
    "\xef\xbb\xbf[A]\r\n\tKey = Value  \r\n",
    '[a "Sub.Section \\" \\\\ \\x"] b = 1\n[Old.Style]c=2',
    '[a]\nb = " x " y\t\tz ; comment\nc = "#;" # comment\nd = one\\\n  two\ne = \\n\\t\\b\\\\\\"\nf = \xff\n',
    "top = 1\n[a]b=ends\\",
    '[a]\nb = "open\n',
    "[a]\n\nb = \\q\n",
    "[a]\n1b = 2\n",
    "[a]\nb c\n",
    "[a_b]\n",
    '[a "x" ]\n',
    "[]\n",
    "\xff\xfe[\0a\0]\0",
  ])("from the text %j", (text) => {
    const repo = createRepository();
    repo.write("../home/.gitconfig", text);
    expectSameConfig(repo);
  });

  it("from every scope, in order", () => {
    const repo = createRepository();
    repo.writeAll({
      "../home/.gitconfig": "[a]b=home",
      "../home/.config/git/config": "[a]b=xdg",
      "../home/other/git/config": "[a]b=other",
      system: "[a]b=system",
      global: "[a]b=global",
    });
    repo.git("config", "a.b", "local");
    expectSameConfig(repo);
    expectSameConfig(repo, {
      XDG_CONFIG_HOME: `${repo.home}/other`,
      GIT_CONFIG_NOSYSTEM: "0",
      GIT_CONFIG_SYSTEM: `${repo.root}/system`,
    });
    expectSameConfig(repo, { GIT_CONFIG_GLOBAL: `${repo.root}/global` });
    expectSameConfig(repo, { GIT_CONFIG_GLOBAL: "/dev/null" });
  });

  it.each([
    {
      GIT_CONFIG_COUNT: "1",
      GIT_CONFIG_KEY_0: "A.Sub.B",
      GIT_CONFIG_VALUE_0: "x",
      GIT_CONFIG_PARAMETERS: "'a.b'='it'\\''s' 'a.c'= 'a.d=old=style' 'a.e'",
    },
    { GIT_CONFIG_COUNT: "1" },
    { GIT_CONFIG_COUNT: "x" },
    { GIT_CONFIG_PARAMETERS: "a.b=c" },
  ])("from the environment %j", (env) => {
    expectSameConfig(createRepository(), env);
  });

  it("with includes", () => {
    const repo = createRepository();
    repo.git("config", "remote.origin.url", "https://example.com/team/repo");
    const conditions = [
      `gitdir:${repo.root}/`,
      "gitdir:repo/.git",
      "gitdir:REPO/",
      "gitdir/i:REPO/",
      "gitdir:~/",
      "gitdir:./",
      "onbranch:ma*",
      "onbranch:main/",
      "hasconfig:remote.*.url:https://example.com/**",
      "hasconfig:remote.*.url:x",
      "other:x",
    ];
    const sections = conditions.map((condition) => `[includeIf "${condition}"]\npath = inner/one\n`);
    repo.writeAll({
      "../home/.gitconfig": `[include]\npath = ~/inner/one\npath = missing\n${sections.join("")}`,
      "../home/inner/one": "[include]\npath = two\n",
      "../home/inner/two": "[a]\nb = 2\n",
    });
    expectSameConfig(repo);
    repo.write("../home/inner/two", "[include]\npath = two\n");
    expectSameConfig(repo);
  });

  it.each([
    "core.quotePath=off",
    "core.quotepath",
    "core.quotePath=",
    "core.quotePath=0x0",
    "core.quotePath=2k",
    "core.quotePath=maybe",
    "core.abbrev=010",
    "core.abbrev=no",
    "core.abbrev=2",
    "core.abbrev=x",
    "nodot",
    "a.1=x",
  ])("from -c %s", (setting) => {
    expectSameAsGit(createRepository({ "\xe9": "" }), ["-c", setting, "ls-files", "-s", "--abbrev"]);
  });

  it("from a file whose lines end in CR alone, with a warning", () => {
    const repo = createRepository({ "\xe9": "" });
    repo.write("../home/.gitconfig", "# note\r[core]\rquotePath = false\r");
    expect(expectSameAsGit(repo, ["ls-files"]).stderr).toContain("ends its lines with CR alone");
  });

  it("from --config-env", () => {
    expectSameAsGit(createRepository({ "\xe9": "" }), ["--config-env=core.quotePath=QUOTES", "ls-files"], {
      env: { QUOTES: "no" },
    });
  });
});
