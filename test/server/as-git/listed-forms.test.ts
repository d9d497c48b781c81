import { describe, expect, it } from "vitest";
import { formsAsGit, SERVED_COMMANDS } from "../../../src/commands/as-git/listed-forms.js";
import { COMMANDS } from "../../../src/commands/catalogue.js";
import { PROGRAM } from "../../../src/commands/global-options.js";
import { createRepository } from "../../support/sandbox.js";
import { HAS_SERVER, startServer } from "../../support/server.js";
import { IS_FULL } from "../../support/tools.js";
import { busyRepository, FILES, outcomeOf } from "./fixtures.js";

const LINES_OF_TOOLS = [
  "diff --no-ext-diff --quiet",
  "diff --no-ext-diff --cached --quiet",
  "ls-files --others --exclude-standard --directory --no-empty-directory --error-unmatch -- :/*",
  "ls-files --unmerged",
  "diff --no-ext-diff --ignore-submodules=dirty --quiet --exit-code",
  "diff-index --cached --quiet --ignore-submodules=dirty HEAD",
  "-c core.fsmonitor= status --porcelain -z -unormal",
  "-C . --no-optional-locks status --porcelain=2 --branch --ignore-submodules=dirty",
  "status --porcelain -b -u --null",
  "status -z -uall",
  "-C d status -sb",
  "diff --shortstat HEAD --",
  "diff --name-only origin/main d",
  "diff-files -z",
  "ls-files -z --others --exclude-standard",
  "-c submodule.recurse=false diff --diff-filter=ACMR --staged --raw -z",
];

/** What each command is tried with, beside the option. */
const OTHER_WORDS = {
  status: ["-s", "--porcelain=v2 -b"],
  diff: ["--raw --no-ext-diff", "--numstat HEAD"],
  "diff-files": ["--"],
  "diff-index": ["HEAD"],
  "ls-files": ["--", "-o -m d"],
};

const VALUES = {
  "-C <path>": "-C d",
  "-c <name>=<value>": "-c core.quotePath=false",
  "--git-dir=<path>": "--git-dir=.git",
  "--work-tree=<path>": "--work-tree=.",
  "--diff-filter=<letters>": "--diff-filter=MD",
};

describe.runIf(HAS_SERVER)("under the name git", () => {
  it("the lines of prompts and tools are served, in a busy tree and a clean one", () => {
    const [busy, clean] = [busyRepository(), createRepository(FILES)];
    clean.git("update-ref", "refs/remotes/origin/main", "HEAD");
    const server = startServer(busy);
    for (const repo of [busy, clean])
      for (const line of LINES_OF_TOOLS) expect.soft(outcomeOf(server, repo, line), line).toBe("served");
  });

  it.runIf(IS_FULL)("each listed form of each option is served", async () => {
    const repo = busyRepository();
    const server = startServer(repo);
    const wordsOf = (description) => formsAsGit(description).map((form) => VALUES[form] ?? form);
    const lines = wordsOf(PROGRAM).map((form) => `${form} status -s`);
    for (const name of Object.keys(SERVED_COMMANDS)) {
      for (const form of wordsOf((await COMMANDS[name].load()).description))
        lines.push(...OTHER_WORDS[name].map((words) => `${name} ${form} ${words}`));
    }
    expect(lines.length).toBeGreaterThan(200);
    for (const line of lines) expect.soft(outcomeOf(server, repo, line), line).toBe("served");
  });

  it("other forms are handed over", () => {
    const repo = createRepository(FILES);
    const server = startServer(repo);
    const lines = [
      ...[
        "status",
        "status -b",
        "status -z --no-null",
        "status --porc",
        "status -s -ufalse",
        "status -s --json",
      ],
      ...["status -s -h", "status -s --help", "status -s --no-column", "status -s --end-of-options a"],
      ...["diff", "diff --stat", "diff --raw -p", "diff --raw -zM", "diff --raw -M50", "diff --quiet -w"],
      ...[
        "diff --raw --ext-diff",
        "diff --raw --exit-code",
        "diff --quiet --diff-filter=D",
        "diff --raw HEAD@{0}",
        "diff --raw HEAD..main",
        "diff-index HEAD:d",
      ],
      ...[
        "diff-files --verify",
        "ls-files --eol",
        "ls-files -- :!a",
        "ls-files -- :(icase)a",
        "ls-files :/!a",
      ],
      ...["-Cd status -s", "--no-advice status -s", "--icase-pathspecs ls-files", "-- status -s"],
    ];
    for (const line of lines)
      expect.soft(outcomeOf(server, repo, line), line).toMatch(/not on the list|not served/);
  });
});
