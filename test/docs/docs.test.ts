import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { commandReference } from "../../scripts/manuals/reference.js";
import { loadAllCommands } from "../../src/commands/catalogue.js";
import { PROGRAM } from "../../src/commands/global-options.js";
import { createRepository, PROJECT, TSGIT } from "../support/sandbox.js";

const page = (name) => fs.readFileSync(join(PROJECT, name), "utf8");
const recipe = (title) =>
  new RegExp(`## ${title}[^]*?\`\`\`\\w+\n([^]*?)\`\`\``).exec(page("docs/recipes.md"))[1];

function repositoryWithTsgit() {
  const repo = createRepository({ "a.ts": "1\n", "b.txt": "1\n" });
  repo.write("../home/bin/tsgit", `#!/bin/sh\nexec ${TSGIT.join(" ")} "$@"\n`, { mode: 0o755 });
  repo.env.PATH = `${repo.home}/bin:${repo.env.PATH}`;
  return repo;
}

describe("the recipe", () => {
  it("for a CI dirty check passes touched files, and fails edited or new ones", () => {
    const repo = repositoryWithTsgit();
    const check = () => repo.run(["sh", "-c", recipe("CI dirty check")]);
    repo.edit("a.ts", "1\n");
    expect(check()).toEqual({ stdout: "", stderr: "", status: 0 });
    repo.write("new", "");
    expect(check()).toMatchObject({ stdout: "Untracked files:\nnew\n", status: 1 });
    repo.edit("a.ts", "2\n");
    expect(check()).toMatchObject({ stdout: expect.stringContaining("-1\n+2\n"), status: 1 });
  });

  it("for a pre-commit hook refuses only half-staged files", () => {
    const repo = repositoryWithTsgit();
    repo.write(".git/hooks/pre-commit", recipe("Pre-commit hook"), { mode: 0o755 });
    const commit = (...args) => repo.tryGit(["commit", "-qm", "message", ...args]);
    repo.edit("a.ts", "staged\n");
    repo.git("add", "a.ts");
    for (const name of ["a.ts", "b.txt"]) repo.edit(name, "not staged\n");
    expect(commit()).toMatchObject({ status: 1, stderr: expect.stringMatching(/^a.ts\nThese files/) });
    expect(commit("a.ts")).toMatchObject({ status: 0, stderr: "" });
  });

  it("for a restored cache makes the tree clean for git", () => {
    const repo = repositoryWithTsgit();
    repo.run(["cp", "-R", ".", "../restored"]);
    expect(repo.at("../restored").git("diff-files")).not.toBe("");
    expect(repo.run(["sh", "-c", recipe("Restored cache")], { cwd: "../restored" }).status).toBe(0);
    expect(repo.at("../restored").git("diff-files")).toBe("");
  });

  it("for Node stages the edited TypeScript files", () => {
    const repo = repositoryWithTsgit();
    repo.symlink("node_modules/tsgit", PROJECT);
    repo.write("stage.mjs", recipe("Stage what"));
    for (const name of ["a.ts", "b.txt"]) repo.edit(name, "2\n");
    expect(repo.run([process.execPath, "stage.mjs"]).stderr).toBe("");
    expect(repo.git("diff", "--cached", "--name-only")).toBe("a.ts\n");
  });
});

it("the command reference is what `npm run docs` makes", async () => {
  const commands = (await loadAllCommands()).map(({ description }) => description);
  expect(page("docs/commands.md")).toBe(commandReference([PROGRAM, ...commands]));
});

it("every link between the pages leads somewhere", () => {
  const pages = ["README.md", ...fs.readdirSync(join(PROJECT, "docs")).map((name) => `docs/${name}`)];
  const links = pages.flatMap((name) =>
    Array.from(page(name).matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g), ([, link]) =>
      join(PROJECT, name, "..", link),
    ),
  );
  expect([links.length > 10, links.filter((link) => !fs.existsSync(link))]).toEqual([true, []]);
});
