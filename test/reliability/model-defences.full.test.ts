import { expect, it } from "vitest";
import { explore } from "./model-core.js";

const FALSE_CLEAN = /calls the changed file '.*' clean|was not staged as it was/;
const LOST_BLOB = /missing blob|was pruned before/;

const has = (pattern) => (steps) => pattern.test(JSON.stringify(steps));

/** Each as an edit of the source, so that the product needs no switch that turns its safety off. */
const DEFENCES = {
  "hashing racy entries on reading": { edit: ["stat-match.ts", "(statBits & RECENT) !== 0", "false"] },
  "smudging racy entries on writing": {
    edit: ["smudge.ts", "workspace, index.racyFrom", "workspace, index.lockedAt"],
  },
  "checking again what was staged too early": {
    edit: ["smudge.ts", "|| wasCheckedTooEarly(index, position, now)", ""],
  },
  "checking again when the clock overtakes the write": {
    edit: ["smudge.ts", "writtenAt <= checkedAt", "true"],
  },
  "doubting what this transaction has staged": {
    edit: ["transaction.ts", "Math.min(workspace.index.racyFrom,", "Math.max(workspace.index.racyFrom,"],
  },
  "smudging a racy entry whose folder is away": {
    edit: ["smudge.ts", "[...hidden, ...noLongerRacy]", "hidden"],
    fits: has(/edit","path":"d.*tick.*move.*tsgit.*move/),
  },
  "clearing the monitor's mark on an edit": {
    edit: ["entry-editor.ts", "source && describes(entry, source)", "true"],
    setup: { monitor: true },
    fits: has(/[+-]x|unflag/),
  },
  "asking the monitor again between steps": {
    edit: ["transaction.ts", "monitor.asked = false", "monitor.asked = true"],
    setup: { monitor: true },
    fits: has(/refresh/),
  },
  "keeping a new pack from git repack": {
    edit: ["pack-writer.ts", "newObjects.keepPack(stem);", ""],
    finds: LOST_BLOB,
    fits: has(/"last":\[\{"git/),
  },
  "writing loose objects for a side index": {
    edit: ["bulk-hash.ts", "usesOwnIndex(workspace.repository)", "true"],
    setup: { side: true },
    finds: LOST_BLOB,
    fits: has(/repack/),
  },
  "storing again what git prune has taken": {
    edit: ["write-index.ts", "await restoreLostObjects(workspace);", ""],
    finds: LOST_BLOB,
    fits: has(/prune/),
  },
  "sparing the real index's shared part": {
    edit: ["shared-index.ts", "!usesOwnIndex(repository)", "false"],
    setup: { side: true, split: true },
    finds: /git ls-files failed|sharedindex/,
  },
};

it.each(Object.keys(DEFENCES))("the model finds a fault without %s", async (defence) => {
  const { finds = FALSE_CLEAN, ...options } = DEFENCES[defence];
  const { errorInstance } = await explore({ setup: {}, ...options, numRuns: 3000, endOnFailure: true });
  expect(String(errorInstance)).toMatch(finds);
});
