import { describe, expect, it } from "vitest";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { openTerminal } from "../support/terminal.js";
import { IS_FULL, lacks } from "../support/tools.js";

describe.skipIf(lacks("tmux"))("in a terminal", () => {
  it.each([
    ["", true],
    ["NO_COLOR=1", false],
  ])("explain after %j has colour: %s", async (variable, hasColour) => {
    const repo = createRepository({ file: "1" });
    repo.edit("file", "2");
    const terminal = openTerminal(repo, "sh");
    terminal.type(`${variable} tsgit explain`, "Enter");
    await terminal.shows("1 modified");
    expect(terminal.screen().includes("\x1b[31m")).toBe(hasColour);
  });

  it.runIf(IS_FULL)("long work shows progress, and erases it at the end", async () => {
    const repo = createRepository({ ".gitattributes": "slow filter=slow\n" });
    repo.git("config", "filter.slow.clean", "until test -e go; do sleep 0.1; done; cat");
    repo.writeAll({ quick: "", slow: "1" });
    const terminal = openTerminal(repo, "sh");
    terminal.type("tsgit update-index --add quick slow; echo status $?", "Enter");
    await terminal.shows("Updating the index: 50% (1/2)");
    repo.write("go", "");
    await terminal.shows("status 0");
    expect(terminal.screen()).not.toContain("Updating");
  });

  it.runIf(IS_FULL).for([
    ["bash", "bash --norc", `source ${PROJECT}/dist/completion/tsgit.bash`],
    ["zsh", "zsh -f", `fpath+=(${PROJECT}/dist/completion); autoload compinit; compinit -uD`],
  ])("%s completes commands, options, values and files", async ([name, shell, setUp], { skip }) => {
    skip(lacks(name));
    const terminal = openTerminal(createRepository({ "some-file": "" }), shell);
    // Keys sent before the next prompt would be echoed by the terminal, and garble the line.
    terminal.type(`${setUp}; PS1="ready$? "`, "Enter");
    await terminal.shows("ready0");
    terminal.type("tsgit diff-f", "Tab", "--name-s", "Tab", "--color=al", "Tab", "so", "Tab");
    await terminal.shows("some-file");
    expect(terminal.screen().replaceAll("\n", "")).toContain(
      "tsgit diff-files --name-status --color=always some-file",
    );
  });
});

it.runIf(IS_FULL)("no progress goes to a pipe", () => {
  const repo = createRepository({ ".gitattributes": "slow filter=slow\n" });
  repo.git("config", "filter.slow.clean", "sleep 2.5; cat");
  repo.write("slow", "1");
  expect(repo.tsgit(["update-index", "--add", "slow"])).toEqual({ stdout: "", stderr: "", status: 0 });
});
