import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { copyOfPackage } from "../support/package.js";
import { createRepository, PROJECT, TSGIT } from "../support/sandbox.js";
import { HAS_SERVER } from "../support/server.js";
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

describe.skipIf(!HAS_SERVER).each(["sh", "bash", "zsh", "fish"])(
  "the line for the client named git, in %s",
  (shell) => {
    const line = linesIn("docs/as-git.md")[shell === "fish" ? 1 : 0];

    /** Runs the line in a script that stops at any failure, and then `rest`. */
    function afterLine(repo, command, rest) {
      if (command) repo.write("../home/bin/tsgit", command, { mode: 0o755 });
      const first =
        shell === "fish" ? `set PATH ~/bin ~/real; ${line}; or exit` : `set -eu; PATH=~/bin:~/real; ${line}`;
      return repo.run([shell, shell === "fish" ? "-Nc" : "-c", `${first}\n${rest}`]);
    }

    it.skipIf(lacks(shell))("changes nothing when tsgit does not work, or has no such client", () => {
      const repo = createRepository({});
      const unchanged = { stdout: `${repo.home}/bin:${repo.home}/real\n`, stderr: "", status: 0 };
      const withoutServer = `#!/bin/sh\nTSGIT_NATIVE=0 exec ${TSGIT.join(" ")} "$@"\n`;
      for (const [name, command] of Object.entries({ ...BROKEN_COMMANDS, "has no server": withoutServer }))
        expect(afterLine(repo, command, 'echo "$PATH"'), `tsgit ${name}`).toEqual(unchanged);
    });

    it.skipIf(lacks(shell))(
      "puts the client first, and the shell finds git again once tsgit is removed",
      () => {
        const repo = createRepository({});
        repo.write("../home/real/git", "#!/bin/sh\necho real\n", { mode: 0o755 });
        const command = `#!/bin/sh\nexec ${copyOfPackage(repo).join(" ")} "$@"\n`;
        expect(
          afterLine(repo, command, "export TSGIT_TRACE=1; git log; /bin/rm -r ~/prebuilds; git log"),
        ).toEqual({
          stdout: "real\nreal\n",
          stderr: '{"served":false,"reason":"this command is not served"}\n',
          status: 0,
        });
      },
    );
  },
);
