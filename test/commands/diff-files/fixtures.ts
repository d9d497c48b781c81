import * as fs from "node:fs";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository, utf8 } from "../../support/sandbox.js";

/** Each command line is its arguments, separated by spaces. */
export function expectSameDiffs(repo, commandLines, options) {
  for (const words of commandLines)
    expectSameAsGit(repo, ["diff-files", ...words.split(" ").filter(Boolean)], options);
}

export const numbered = (count, label = "line", from = 0) =>
  Array.from({ length: count }, (_, n) => `${label} number ${from + n}\n`).join("");

/** A change of every kind. */
export function changedRepository(initOptions) {
  const longName = "a/rather/long/path/that/does/not/fit/in/the/name/column/of/a/stat/graph.txt";
  const edits = {
    edited: [numbered(30), numbered(30).replace("3\n", "three\n").replace("25\n", "\n")],
    "dir/grown": ["one\n", numbered(150)],
    "dir/sub/shrunk": [numbered(40), numbered(5)],
    "dirt/no newline": ["a\nb", "a\nc"],
    "gains-newline": ["a", "a\n"],
    emptied: ["a\n", ""],
    binary: ["\0\x01\x02", "\0\x01\x03\x04"],
    touched: ["same\n", "same\n"],
    'tab\t"quote': ["1\n", "2\n"],
    [utf8("\u65e5\u672c/\u00e9")]: ["1\n", "2\n"],
    "\xff": ["1\n", "2\n"],
    [longName]: ["1\n", "2\n"],
  };
  const others = {
    deleted: "gone\n",
    "deleted-empty": "",
    script: "#!\n",
    "to-link": "file\n",
    "to-directory": "x\n",
    clean: "ok\n",
  };
  const repo = createRepository(
    { ...Object.fromEntries(Object.entries(edits).map(([name, [old]]) => [name, old])), ...others },
    initOptions,
  );
  repo.symlink("link", "clean");
  repo.commitAll();
  for (const [name, [, next]] of Object.entries(edits)) repo.edit(name, next);
  for (const name of ["deleted", "deleted-empty", "to-link", "to-directory", "link"]) repo.remove(name);
  repo.symlink("to-link", "clean");
  repo.symlink("link", "elsewhere");
  repo.writeAll({ "to-directory/inner": "", intended: "soon\n", "intended-empty": "" });
  repo.git("add", "-N", "intended", "intended-empty");
  fs.chmodSync(repo.path("script"), 0o755);
  return repo;
}

/** `versions` maps each path to its content as [base, ours, theirs, on disk]; undefined leaves that one out. */
export function conflictedRepository(versions) {
  const repo = createRepository({ plain: "1\n" });
  repo.edit("plain", "2\n");
  let input = "";
  for (const [path, contents] of Object.entries(versions)) {
    for (const [rank, content] of contents.slice(0, 3).entries()) {
      if (content !== undefined)
        input += `100644 ${repo.tryGit(["hash-object", "-w", "--stdin"], { input: content }).stdout.trim()} ${rank + 1}\t${path}\n`;
    }
    if (contents[3] !== undefined) repo.write(path, contents[3]);
  }
  repo.tryGit(["update-index", "--index-info"], { input });
  return repo;
}
