import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadAllCommands } from "../../src/commands/catalogue.js";
import { optionsOf } from "../../src/commands/option-table.js";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const COMMANDS = (await loadAllCommands()).map(({ description }) => description);

describe.each(COMMANDS)("$name", (description) => {
  const { name } = description;
  const longNames = optionsOf(description).flatMap(({ long }) => long ?? []);

  it("has help with every option and examples, even outside a repository", () => {
    const repo = createRepository();
    const { stdout, status } = repo.tsgit([name, "-h"], { cwd: "../home" });
    expect([
      status,
      stdout.startsWith(`usage: tsgit ${name} `),
      stdout.includes("Examples:"),
      /.{81}/.exec(stdout),
    ]).toEqual([129, true, true, null]);
    expect(longNames.filter((long) => !stdout.includes(long))).toEqual([]);
    for (const args of [
      [name, "--help"],
      ["help", name],
    ])
      expect(repo.tsgit(args)).toMatchObject({ stdout, status: 0 });
  });

  it.skipIf(lacks("man"))("is in the man page, which renders without a warning", () => {
    const { stdout, stderr } = createRepository().run(
      ["man", "--warnings", "-l", join(PROJECT, "dist/man/tsgit.1")],
      { env: { MANWIDTH: "200" } },
    );
    expect([stderr, longNames.filter((long) => !stdout.includes(long))]).toEqual(["", []]);
  });
});

it.each(["update-index", "ls-files"])("%s has every option that git lists", (name) => {
  const repo = createRepository();
  const usage = Object.values(repo.tryGit([name, "-h"])).join("\n");
  const known = optionsOf(COMMANDS.find((command) => command.name === name)).flatMap(({ long, short }) => [
    `--${long}`,
    `--no-${long}`,
    `-${short}`,
  ]);
  expect(usage.match(/(?<=^ {4}|, )--?[a-z][\w-]*/gm).filter((option) => !known.includes(option))).toEqual(
    [],
  );
});

it("an unknown command lists the ones that exist", () => {
  const { status, stderr } = createRepository().tsgit(["commit"]);
  expect(status).toBe(129);
  expect(stderr).toContain(`The commands are: ${COMMANDS.map(({ name }) => name).join(", ")}\n`);
});

it("a command of git's points to the next step, which works", () => {
  const repo = createRepository();
  repo.write("new", "");
  const adviceFor = (name) =>
    /'tsgit (.*) <file>\.\.\.'/.exec(repo.tsgit([name, "new"]).stderr)[1].split(" ");
  repo.tsgit([...adviceFor("add"), "new"]);
  expect(repo.git("ls-files")).toBe("new\n");
  repo.tsgit([...adviceFor("rm"), "new"]);
  expect(repo.git("ls-files")).toBe("");
  for (const name of ["add", "commit", "stash"])
    expect(repo.tsgit([name])).toMatchObject({
      status: 129,
      stderr: expect.stringContaining(`Run 'git ${name}'`),
    });
});

it("a near miss gets a suggestion", () => {
  const repo = createRepository();
  expect(repo.tsgit(["diff-file"])).toMatchObject({
    status: 129,
    stderr: expect.stringContaining("Did you mean diff-files?"),
  });
  expect(repo.tsgit(["update-index", "--refersh"])).toMatchObject({
    status: 129,
    stderr: expect.stringContaining("Did you mean --refresh?"),
  });
});

it.each([
  ["1", "native", ""],
  ["0", "typescript", "The native addon is not in use: TSGIT_NATIVE=0 turns it off.*\n"],
])("--version names the scan under TSGIT_NATIVE=%s", (native, scan, reason) => {
  expect(createRepository().tsgit(["--version"], { env: { TSGIT_NATIVE: native } }).stdout).toMatch(
    new RegExp(`^tsgit version [\\d.]+ \\(${scan} scan\\)\n${reason}$`),
  );
});
