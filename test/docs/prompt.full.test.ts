import * as fs from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { HAS_SERVER, startServer } from "../support/server.js";
import { openTerminal } from "../support/terminal.js";
import { lacks } from "../support/tools.js";

const PAGE = fs.readFileSync(join(PROJECT, "docs/server.md"), "utf8");

it.skipIf(!HAS_SERVER || lacks("tmux") || lacks("zsh")).each([
  ["bash", "bash --norc"],
  ["zsh", "zsh -f"],
])("the server's set-up and prompt work in %s", async (name, shell) => {
  const repo = createRepository({ a: "" });
  const server = startServer(repo);
  const blocks = Array.from(
    PAGE.matchAll(new RegExp(`\`\`\`(?:sh|${name})\n([^]*?)\`\`\``, "g")),
    ([, code]) => code,
  );
  repo.write("../home/start-up", blocks.join(""));
  const terminal = openTerminal(repo, shell);
  const enter = (line, prompt) => {
    terminal.type(line, "Enter");
    return terminal.shows(prompt);
  };
  await enter(". ~/start-up", "repo (main) ");
  await enter("echo >a", "repo (main*) ");
  // A branch's name must reach the screen as it is, and run nothing.
  const branch = "$(id>run)%n`id>run`";
  repo.git("checkout", "-qfb", branch, "--track", "main");
  await enter("", `repo (${branch}) `);
  await enter("git checkout -q --detach", "repo (HEAD) ");
  await enter("git checkout -q --orphan new", "repo (new*) ");
  await enter("cd ..; echo $((6 * 7))", "42");
  expect([repo.exists("run"), terminal.screen().includes("fatal")]).toEqual([false, false]);
  expect(server.status().served).toBeGreaterThan(1);
});
