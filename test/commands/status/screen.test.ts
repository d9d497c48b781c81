import { describe, expect, it } from "vitest";
import { screenOf } from "../../../src/commands/status/screen.js";
import { until } from "../../support/running.js";
import { createRepository } from "../../support/sandbox.js";
import { openTerminal } from "../../support/terminal.js";
import { IS_FULL, lacks } from "../../support/tools.js";

it.each([
  ["all that fit", "a\nb\nc\n", "a\nb\nc\n"],
  ["a count of the rest", "a\nb\nc\nd\n", "a\nb\n... and 2 more\n"],
  ["a long line as two rows", `${"a".repeat(21)}\nb\nc\n`, `${"a".repeat(21)}\n... and 2 more\n`],
  [
    "colour as no width",
    `\x1b[31m${"a".repeat(20)}\x1b[m\nb\nc\n`,
    `\x1b[31m${"a".repeat(20)}\x1b[m\nb\nc\n`,
  ],
])("a screen of four rows shows %s", (_, text, shown) => {
  expect(screenOf(text, { columns: () => 20, rows: () => 4 })).toBe(`\x1b[H\x1b[2J${shown}`);
});

describe.skipIf(!IS_FULL || lacks("tmux"))("status --watch on a terminal", () => {
  it("says when the tree is clean, counts what does not fit, and ends on q", async () => {
    const repo = createRepository({ a: "" });
    const terminal = openTerminal(repo, "sh");
    terminal.type("tsgit status --watch; echo status $? $(stty -a | grep -o '.icanon')", "Enter");
    await terminal.shows("nothing to commit, working tree clean");
    for (let n = 100; n < 160; n++) repo.write(`new-${n}`, "");
    await terminal.shows("... and 12 more");
    expect(terminal.screen()).toContain("new-100");
    terminal.type("x", "q");
    await terminal.shows("status 0 icanon");
  });

  it("keeps its warnings on the screen, and takes keys once it is in the foreground", async () => {
    const repo = createRepository({ a: "" });
    repo.write(".git/info/exclude", "one\rtwo");
    const terminal = openTerminal(repo, "bash --norc");
    terminal.type("tsgit status --watch &", "Enter");
    await terminal.shows("no changes to show");
    expect(terminal.screen()).toMatch(/^warning: .*CR alone/);
    terminal.type("PS1='ended $? '; fg", "Enter");
    await until(() => /^tsgit status --watch$/m.test(terminal.screen()));
    terminal.type("q");
    await terminal.shows("ended 0");
  });

  it("does not call a part of the tree the whole, and can be suspended and interrupted", async () => {
    const repo = createRepository({ a: "" });
    const terminal = openTerminal(repo, "bash --norc");
    terminal.type("tsgit status --watch a", "Enter");
    await terminal.shows("no changes to show");
    terminal.type("C-z");
    await terminal.shows("Stopped");
    terminal.type("bg", "Enter");
    repo.edit("a", "edited");
    await until(() => /M.* a\n/.test(terminal.screen()));
    terminal.type("PS1='ended $? '; fg", "Enter");
    await until(() => /^tsgit status --watch a$/m.test(terminal.screen()));
    // The shell names the job just before it hands over the terminal, so a key can still reach the shell.
    await until(() => terminal.type("C-c") === "" && terminal.screen().includes("ended 130"));
  });
});
