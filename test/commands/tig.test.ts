import { expect, it } from "vitest";
import { createRepository } from "../support/sandbox.js";
import { openTerminal } from "../support/terminal.js";
import { IS_FULL, lacks } from "../support/tools.js";

const SENT_TO_TSGIT = ["update-index", "diff-files", "ls-files", "diff-index"];

/** Puts a `git` on the terminal's path that hands some commands to tsgit, and notes how each of those ended. */
function installWrapper(repo) {
  const git = repo.run(["sh", "-c", "command -v git"]).stdout.trim();
  const script = `#!/bin/sh
case $1 in
  ${SENT_TO_TSGIT.join("|")}) tsgit "$@"; status=$?; echo "$status $*" >>"$HOME/calls"; exit $status ;;
esac
exec ${git} "$@"
`;
  repo.write("../home/bin/git", script, { mode: 0o755 });
  return () => repo.read("../home/calls").trimEnd().split("\n");
}

it.skipIf(!IS_FULL || lacks("tmux") || lacks("tig"))(
  "tig shows the unstaged diff through tsgit",
  async () => {
    const repo = createRepository({ notes: "old line\n" });
    repo.edit("notes", "fresh line\n");
    repo.write("stray", "");
    const calls = installWrapper(repo);
    const terminal = openTerminal(repo, "sh");
    terminal.type("tig; tig status", "Enter");
    await terminal.shows("Unstaged changes");
    terminal.type("/Unstaged", "Enter");
    await terminal.shows("matches 'Unstaged'");
    terminal.type("Enter");
    await terminal.shows("fresh line");
    terminal.type("Q");
    await terminal.shows("stray");
    expect(calls().filter((call) => !call.startsWith("0 "))).toEqual([]);
    expect(calls()).toContainEqual(expect.stringMatching(/^0 diff-files .*--patch-with-stat/));
  },
);
