import { describe, expect, it } from "vitest";
import { checkDiffSettings, checkStatusSettings } from "../../src/repository/config/startup-checks.js";
import { findRepository } from "../../src/repository/discovery.js";
import { contextFor } from "../support/context.js";
import { failsWith, open } from "../support/library.js";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

const COMMANDS = {
  "ls-files": () => {},
  "diff-files": checkDiffSettings,
  "status --porcelain": checkStatusSettings,
};

/** Each trial is a list of `key=value` or `key`. Gives those that the command refuses, after checking them with git. */
function expectSameRefusals(repo, command, trials) {
  const parameters = trials.map((settings) => settings.map((setting) => `'${setting}'`).join(" "));
  const script = `while read -r line; do GIT_CONFIG_PARAMETERS=$line git ${command} >/dev/null 2>&1 || echo "$line"; done`;
  const { stdout } = repo.run(["sh", "-c", script], {
    input: `${parameters.join("\n")}\n`,
    env: { GIT_OPTIONAL_LOCKS: "0" },
  });
  const refused = parameters.filter((GIT_CONFIG_PARAMETERS) => {
    try {
      COMMANDS[command](findRepository(contextFor(repo, { env: { GIT_CONFIG_PARAMETERS } })));
      return false;
    } catch (error) {
      expect(error.code).toBe("INVALID_CONFIG");
      return true;
    }
  });
  expect(refused).toEqual(stdout.split("\n").slice(0, -1));
  return refused;
}

describe("a bad setting stops a command if it stops git's", () => {
  it.runIf(IS_FULL).each(Object.keys(COMMANDS))("%s, for the keys in git's manual", (command) => {
    const repo = createRepository({ file: "1" });
    const keys = repo
      .git("help", "--config")
      .match(
        /^(?:advice|author|branch|color|column|commitGraph|core|diff|feature|fetch|i18n|index|mailmap|pack|push|remote|sparse|splitIndex|status|user)\.\S+/gm,
      )
      .map((key) => key.replace(/<.*>|\*/, "some.Name"))
      // Current git, which tsgit follows for these, takes other values. The monitor is asked later.
      .filter((key) => !/\.(?:checkStat|commentChar|showUntrackedFiles|fsmonitor)$/.test(key));
    const trials = keys.flatMap((key) => [[`${key}=no good`], [key]]);
    expect(expectSameRefusals(repo, command, trials).length).toBeGreaterThan(100);
  });

  it("for the values at the edges of each kind", () => {
    const values = {
      "color.diff.old": "BOLD RED Reset no-bold no-reset brightred brightnormal 255 256 -1 -2 #FFaa00 #ff",
      "core.abbrev": "3 4 40 41 No AUTO true",
      "core.fileMode": "1k 3g Yes",
      "core.compression": "-2 -1 9 10",
      "core.bigFileThreshold": "5g -0 1t",
      "core.createObject": "link Link",
      "core.excludesFile": "~/none ~no-such-user/file",
      "core.whitespace": "tab-in-indent,indent-with-non-tab tab-in-indent,-indent-with-non-tab",
      "core.autocrlf": "INPUT",
      "diff.renameLimit": "2147483647 2147483648 -1",
      "diff.wsErrorHighlight": "old, ,old old,new OLD",
      "diff.x.binary": "AUTO",
      "diff.context": "-1 0",
      "diff.renames": "Copy copies",
      "column.ui": "always,nodense nocolumn",
      "push.default": "tracking Simple",
    };
    const trials = Object.entries(values).flatMap(([key, list]) =>
      list.split(" ").map((value) => [`${key}=${value}`]),
    );
    trials.push(["color.diff.old=ul red blue"], ["color.diff.old=red blue green"]);
    expectSameRefusals(createRepository({ file: "1" }), "status --porcelain", trials);
  });

  it("though a good value follows, except for the keys of which git reads only the last", () => {
    const keys = ["core.fileMode", "core.compression", "diff.renameLimit", "index.sparse", "index.threads"];
    const trials = keys.map((key) => [`${key}=bad`, `${key}=1`]);
    expect(expectSameRefusals(createRepository({ file: "1" }), "diff-files", trials)).toHaveLength(3);
  });

  it("through the commands and the library, naming the key", async () => {
    const repo = createRepository({ file: "1" });
    repo.git("config", "color.diff.new", "greem");
    expect(expectSameAsGit(repo, ["diff-files"]).stderr).toContain("color.diff.new");
    expect(expectSameAsGit(repo, ["ls-files"]).status).toBe(0);
    const library = await open(repo);
    repo.git("config", "core.preloadIndex", "perhaps");
    expect(expectSameAsGit(repo, ["update-index"], { stderr: true }).status).toBe(128);
    await failsWith(library.lsFiles(), { code: "INVALID_CONFIG" });
    await failsWith(open(repo), { code: "INVALID_CONFIG" });
  });

  it.each(["index.sparse", "core.preloadIndex", "diff.context"])("%s in a submodule", (key) => {
    const repo = createRepository();
    repo.addSubmodule(createRepository({ a: "1" }), "sub");
    repo.at("sub").git("config", key, "perhaps");
    expect(expectSameAsGit(repo, ["diff-files"]).stderr).toContain("in submodule 'sub'");
    expectSameAsGit(repo, ["diff-files", "--ignore-submodules=dirty"]);
    expectSameAsGit(repo, ["ls-files", "--recurse-submodules", "sub"]);
  });
});

it("values that only current git takes are accepted, and an old core.checkStat must be good too", () => {
  const repo = createRepository();
  const check = (...settings) =>
    checkStatusSettings(
      findRepository(contextFor(repo, { env: { GIT_CONFIG_PARAMETERS: `'${settings.join("' '")}'` } })),
    );
  expect(() =>
    check("core.commentChar=//", "color.diff.old=#f00", "status.showUntrackedFiles=true"),
  ).not.toThrow();
  expect(() => check("core.checkStat=some", "core.checkStat=minimal")).toThrow("core.checkstat");
});
