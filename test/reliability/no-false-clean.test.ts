import * as fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import fc from "fast-check";
import { expect, it } from "vitest";
import { start, until } from "../support/running.js";
import { createRepository, PROJECT, scratchFolder } from "../support/sandbox.js";
import { IS_LONG, SEED } from "../support/tools.js";
import { sequences, World } from "./model.js";

/** Each as an edit of the source, so that the product needs no switch that turns its safety off. */
const DEFENCES = {
  "hashing racy entries on reading": ["ladder.ts", "(observation & RECENT) !== 0", "false"],
  "smudging racy entries on writing": ["smudge.ts", "Math.min(mtimeSeconds, times.locked)", "times.locked"],
  "checking again what was staged too early": [
    "smudge.ts",
    "mtime >= times.locked && mtime < times.noted",
    "false",
  ],
  "dating the index by its last check": ["index-lock.ts", "this.mtimeSeconds() > mtimeSeconds", "false"],
};

async function buildCore([file, text, replacement] = ["no file"]) {
  const outfile = join(scratchFolder(), "core.cjs");
  const sabotage = ({ path }) => {
    const source = fs.readFileSync(path, "utf8");
    expect(source).toContain(text);
    return { contents: source.replace(text, replacement), loader: "ts" };
  };
  await build({
    stdin: {
      contents: 'export * from "./index.js"; export * from "./staging/index-lock.js";',
      resolveDir: join(PROJECT, "src"),
    },
    plugins: [
      { name: "sabotage", setup: (plugin) => plugin.onLoad({ filter: new RegExp(`/${file}$`) }, sabotage) },
    ],
    define: { __dirname: JSON.stringify(join(PROJECT, "dist/bundle")) },
    bundle: true,
    platform: "node",
    outfile,
  });
  return createRequire(import.meta.url)(outfile);
}

async function explore(core, options) {
  const repo = createRepository();
  // The most trusting reader: nothing but type, mode, mtime and size can give an edit away.
  repo.git("config", "core.checkStat", "minimal");
  const property = fc.asyncProperty(sequences, fc.constantFrom("1", "0"), (steps, native) => {
    repo.env.TSGIT_NATIVE = native;
    return new World(repo, core).run(steps);
  });
  return fc.check(property, { seed: SEED, ...options });
}

it("no sequence of edits and writes hides a change from tsgit or from git", async () => {
  const numRuns = IS_LONG ? 10_000 : 250;
  const details = await explore(await buildCore(), { numRuns });
  expect(details, `${details.errorInstance}\n${fc.defaultReportMessage(details)}`).toMatchObject({
    failed: false,
    numRuns,
  });
});

it.each(Object.keys(DEFENCES))("the model finds a hidden change without %s", async (defence) => {
  const { errorInstance } = await explore(await buildCore(DEFENCES[defence]), {
    numRuns: 3000,
    endOnFailure: true,
  });
  expect(String(errorInstance)).toMatch(/calls the changed file '.' clean/);
});

it("an editor that races the writer in real time hides nothing", () => {
  const { stdout, status } = createRepository().run([
    process.execPath,
    join(PROJECT, "scripts/run.mjs"),
    "stress",
    "--rounds",
    IS_LONG ? "60" : "3",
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
    const listed = repo.tsgit(["diff-files", "--name-only"]).stdout.split("\n");
    for (const name of repo
      .git("ls-files")
      .split("\n")
      .filter((each) => !listed.includes(each))) {
      expect(repo.git("hash-object", name)).toBe(repo.git("rev-parse", `:${name}`));
    }
  },
);
