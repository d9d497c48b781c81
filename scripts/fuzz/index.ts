// Feeds damaged input to every parser. Each must accept it or refuse it with one of its own errors.
// Usage: npm run fuzz -- [--inputs <n>] [--seed <n>] [--only <target>] [--addon <file>]
import { setImmediate } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Failure } from "../../src/base/errors.js";
import { loadNative, type Native } from "../../src/base/native.js";
import { Declined } from "../../src/base/own-process.js";
import { IndexDamage } from "../../src/index-format/damage.js";
import { ObjectDamage, OversizedObject } from "../../src/objects/reading/stored-object.js";
import { inScratchFolder } from "../support/programs.js";
import { Random } from "../support/random.js";
import { binaryTargets } from "./binary-targets.js";
import { graphTargets } from "./graph-targets.js";
import { mutate } from "./mutate.js";
import { refTargets } from "./ref-targets.js";
import { TEXT_TARGETS } from "./text-targets.js";

const REFUSALS = [Failure, Declined, IndexDamage, ObjectDamage, OversizedObject];
/** No input is much above 64 KiB. */
const MOST_BUFFER_BYTES = 512 << 20;

const { values } = parseArgs({
  options: {
    inputs: { type: "string", default: "100000" },
    seed: { type: "string", default: "1" },
    only: { type: "string" },
    addon: { type: "string" },
  },
});

function loadAddon(path: string): Native {
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports as Native;
}

await inScratchFolder(async (folder) => {
  const all = {
    ...binaryTargets(folder, values.addon ? loadAddon(values.addon) : loadNative({})),
    ...refTargets(folder),
    ...graphTargets(folder),
    ...TEXT_TARGETS,
  };
  const targets = Object.entries(all).filter(([name]) => name === (values.only ?? name));
  const random = new Random(Number(values.seed));
  const each = Math.ceil(Number(values.inputs) / targets.length);
  for (const [name, { samples, run }] of targets) {
    let refused = 0;
    for (let count = 0; count < each; count++) {
      const input = mutate(random.pick(samples), random);
      try {
        await run(input);
      } catch (cause) {
        if (!REFUSALS.some((kind) => cause instanceof kind))
          throw new Error(`${name} crashed on ${input.toString("hex")}`, { cause });
        refused++;
      }
      // zlib lets go of its buffers only when the event loop turns.
      if (count % 64 === 0) await setImmediate();
      if (count % 16 === 0 && process.memoryUsage().arrayBuffers > MOST_BUFFER_BYTES)
        throw new Error(`${name} took too much memory`);
    }
    console.log(`${name}: ${each - refused} accepted, ${refused} refused`);
  }
  console.log(`${each * targets.length} inputs, no crash`);
});
