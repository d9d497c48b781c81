import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createRepository, PROJECT, TSGIT } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const linesIn = (page) =>
  fs.readFileSync(join(PROJECT, page), "utf8").match(/^[^`\n]*tsgit server path[^`\n]*PATH[^`\n]*$/gm) ?? [];
const [LINE] = linesIn("docs/server.md");

const BROKEN_COMMANDS = {
  "is missing": undefined,
  fails: "#!/bin/sh\necho 'too old' >&2; exit 128\n",
  "prints a folder and fails": "#!/bin/sh\necho .; exit 1\n",
  "prints nothing": "#!/bin/sh\n",
  "is a shim that prints advice": "#!/bin/sh\necho 'choose a version: none is set'\n",
  "has lost its Node": "#!/usr/bin/env node\n",
};

it("every page gives the same set-up line", () => {
  expect(["README.md", "docs/server.md", "docs/commands.md"].flatMap(linesIn)).toEqual([LINE, LINE]);
});

describe.each(["sh", "bash", "zsh"])("the set-up line in %s", (shell) => {
  /** The line ends a start-up file, so its exit code is that of the file. */
  function pathAfterLine(repo, command, options) {
    if (command) repo.write("../home/bin/tsgit", command, { mode: 0o755 });
    repo.write("../home/start-up", `${LINE}\n`);
    return repo.run([shell, "-c", `${options}; PATH="$HOME/bin"; . "$HOME/start-up"; echo "$PATH"`]);
  }

  it.skipIf(lacks(shell))("changes nothing when tsgit does not work", () => {
    const repo = createRepository({});
    const unchanged = { stdout: `${repo.home}/bin\n`, stderr: "", status: 0 };
    for (const [name, command] of Object.entries(BROKEN_COMMANDS))
      for (const options of [":", "set -eu"])
        expect(pathAfterLine(repo, command, options), `tsgit ${name} after ${options}`).toEqual(unchanged);
  });

  it.skipIf(lacks(shell))("puts the client's folder first", () => {
    const repo = createRepository({});
    const folder = repo.tsgitOutput(["server", "path"]).trimEnd();
    const { stdout } = pathAfterLine(repo, `#!/bin/sh\nexec ${TSGIT.join(" ")} "$@"\n`, "set -eu");
    expect(stdout).toBe(`${folder}:${repo.home}/bin\n`);
  });
});
