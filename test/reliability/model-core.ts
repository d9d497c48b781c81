import fc from "fast-check";
import { buildCore } from "../support/edited-core.js";
import { createRepository } from "../support/sandbox.js";
import { SEED } from "../support/tools.js";
import { World } from "./model.js";
import { sequences, setups } from "./model-steps.js";

/** So that the model's three files are enough for a bulk add. */
const SMALL_PACKS = ["hash-job.ts", "FILES_FOR_A_PACK = 1000", "FILES_FOR_A_PACK = 2"];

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
