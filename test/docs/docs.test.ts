import * as fs from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { commandReference } from "../../scripts/manuals/reference.js";
import { loadAllCommands } from "../../src/commands/catalogue.js";
import { PROGRAM } from "../../src/commands/global-options.js";
import { PROJECT } from "../support/sandbox.js";

const page = (name) => fs.readFileSync(join(PROJECT, name), "utf8");

it("the command reference is what `npm run docs` makes", async () => {
  const commands = (await loadAllCommands()).map(({ description }) => description);
  expect(page("docs/commands.md")).toBe(commandReference([PROGRAM, ...commands]));
});

it("every link between the pages leads somewhere", () => {
  const pages = [
    "README.md",
    "CONTRIBUTING.md",
    ...fs.readdirSync(join(PROJECT, "docs")).map((name) => `docs/${name}`),
  ];
  const links = pages.flatMap((name) =>
    Array.from(page(name).matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g), ([, link]) =>
      join(PROJECT, name, "..", link),
    ),
  );
  expect([links.length > 10, links.filter((link) => !fs.existsSync(link))]).toEqual([true, []]);
});
