import { join } from "node:path";
import { expect, it } from "vitest";
import { start, until } from "../support/running.js";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { IS_LONG } from "../support/tools.js";

it("an editor that races the writer in real time hides nothing", () => {
  const { stdout, status } = createRepository().run([
    process.execPath,
    join(PROJECT, "scripts/run.mjs"),
    "stress",
    "--rounds",
    IS_LONG ? "60" : "8",
  ]);
  expect({ stdout, status }).toEqual({ stdout: expect.stringMatching(/^tsgit: 0 of [1-9]/m), status: 0 });
});

it.each([
  ["small", 3000, 40],
  ["streamed", 9 << 20, 2],
])(
  "%s files that grow, shrink and vanish as they are read give no corrupt object and no false clean",
  async (_, size, count) => {
    const repo = createRepository();
    const names = Array.from({ length: count }, (_, n) => `f${n}`);
    const churn = `const fs = require("fs"); for (let n = 0; !fs.existsSync("stop"); n++) {
    const name = "f" + (n % ${count});
    if (n % 7 === 0) fs.rmSync(name, { force: true });
    else if (n % 3 === 0) fs.appendFileSync(name, "more");
    else fs.writeFileSync(name, Buffer.alloc(${size} + (n % 2) * 100, n));
  }`;
    const editor = start(repo, ["-e", churn], { program: [process.execPath] });
    await until(() => repo.exists("f1"));
    for (let round = 0; round < 10; round++) {
      const { status, stderr } = repo.tsgit(["update-index", "--add", "--remove", ...names]);
      expect(status === 0 || stderr.includes("changed while it was being read"), stderr).toBe(true);
    }
    repo.write("stop", "");
    await editor.ended;
    repo.git("fsck", "--full");
    const listed = repo.tsgitOutput(["diff-files", "--name-only"]).split("\n");
    for (const name of repo
      .git("ls-files")
      .split("\n")
      .filter((each) => !listed.includes(each))) {
      expect(repo.git("hash-object", name)).toBe(repo.git("rev-parse", `:${name}`));
    }
  },
);
