import * as fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import fc from "fast-check";
import { expect } from "vitest";
import { createRepository, PROJECT, scratchFolder } from "../support/sandbox.js";
import { SEED } from "../support/tools.js";
import { World } from "./model.js";
import { sequences, setups } from "./model-steps.js";

/** So that the model's three files are enough for a bulk add. */
const SMALL_PACKS = ["hash-job.ts", "FILES_FOR_A_PACK = 1000", "FILES_FOR_A_PACK = 2"];

/** The library with edits to its source, each `[file, text, replacement]`. */
async function buildCore(edits) {
  const outfile = join(scratchFolder(), "core.cjs");
  const setup = (plugin) => {
    for (const [file, text, replacement] of edits) {
      plugin.onLoad({ filter: new RegExp(`/${file}$`) }, ({ path }) => {
        const source = fs.readFileSync(path, "utf8");
        expect(source).toContain(text);
        return { contents: source.replace(text, replacement), loader: "ts" };
      });
    }
  };
  await build({
    stdin: {
      contents: 'export * from "./index.js"; export * from "./staging/index-lock.js";',
      resolveDir: join(PROJECT, "src"),
    },
    plugins: [{ name: "edits", setup }],
    define: { __dirname: JSON.stringify(join(PROJECT, "dist/bundle")) },
    bundle: true,
    platform: "node",
    outfile,
  });
  return createRequire(import.meta.url)(outfile);
}

/** `setup` fixes the setup that is otherwise drawn; `fits` picks among the sequences. The rest are fast-check's options. */
export async function explore({ edit, setup, fits = () => true, ...options }) {
  const core = await buildCore(edit ? [SMALL_PACKS, edit] : [SMALL_PACKS]);
  const repo = createRepository();
  const plain = { native: true, monitor: false, split: false, side: false };
  const property = fc.asyncProperty(
    sequences.filter(fits),
    setup ? fc.constant({ ...plain, ...setup }) : setups,
    (steps, drawn) => new World(repo, core, drawn).run(steps),
  );
  return fc.check(property, { seed: SEED, ...options });
}
