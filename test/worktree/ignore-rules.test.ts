import { expect, it } from "vitest";
import { findRepository } from "../../src/repository/discovery.js";
import { ignoreRulesOf } from "../../src/workspace/walk-setup.js";
import { Workspace } from "../../src/workspace/workspace.js";
import { contextFor } from "../support/context.js";
import { createRepository } from "../support/sandbox.js";

it("the deciding rule is the one that git check-ignore names", () => {
  const repo = createRepository();
  const paths = "a.o keep.o d/keep.o d/e/x build build/in/keep.o d/build a.log a.tmp plain".split(" ");
  repo.writeAll({
    ".gitignore": "\xef\xbb\xbf# objects\r\n\r\n*.o  \r\n!keep.o\r\nbuild/\r\n",
    "d/.gitignore": "\nkeep.o\n/e",
    ".git/info/exclude": "#\n*.log\n",
    "../home/.config/git/ignore": "*.log\n*.tmp\n",
    "build/in/keep.o": "",
  });
  const rules = ignoreRulesOf(new Workspace(findRepository(contextFor(repo))));
  const lines = paths.map((path) => {
    const { source = "", line = "", pattern = "" } = rules.ruleFor(path, path === "build") ?? {};
    return `${source}:${line}:${pattern}\t${path}\n`;
  });
  expect(lines.join("")).toBe(repo.git("check-ignore", "-v", "-n", ...paths));
  expect(["a.o", "keep.o"].map((path) => rules.ruleFor(path, false).ignores)).toEqual([true, false]);
});
