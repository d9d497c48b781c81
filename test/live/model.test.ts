import { describe, expect, it } from "vitest";
import { confined } from "../support/confined.js";
import { buildCore } from "../support/edited-core.js";
import { IS_LONG, SEED } from "../support/tools.js";
import { liveThrough, STEPS_A_REPOSITORY } from "./model.js";
import { UPHEAVALS } from "./model-upheavals.js";
import { HAS_INOTIFY, interceptInotify } from "./support.js";

const STEPS = Number(process.env.TSGIT_TEST_STEPS ?? (IS_LONG ? 100_000 : 1000));

/** With an `edit` to the source, see `buildCore`. */
async function explore(repositories, { edit, ...options } = {}) {
  const core = await buildCore(edit ? [edit] : []);
  const inotify = interceptInotify(core.loadNative({}));
  const total = {};
  for (let rank = 0; rank < repositories; rank++) {
    const happened = await liveThrough(core, inotify, SEED * 1000 + rank, options);
    for (const [kind, count] of Object.entries(happened)) total[kind] = (total[kind] ?? 0) + count;
  }
  return total;
}

function defineTests() {
  it("a live view agrees with git status after every step", async ({ annotate }) => {
    const total = await explore(STEPS / STEPS_A_REPOSITORY);
    await annotate(JSON.stringify(total));
    expect(total.compared).toBe(STEPS);
    expect(["overflow", "fellBack", ...UPHEAVALS].filter((kind) => !total[kind])).toEqual([]);
  });

  it("it agrees with a fresh look while attributes change and the index is sparse", async () => {
    const repositories = Math.min(Math.max(Math.round(STEPS / 3 / STEPS_A_REPOSITORY), 2), 40);
    expect((await explore(repositories, { outwitsGit: true })).compared).toBe(
      repositories * STEPS_A_REPOSITORY,
    );
  });

  it.each([
    ["an overflow is ignored", ["event-queue.ts", "this.onOverflow();", ""]],
    ["the limit on watches is ignored", ["event-queue.ts", "[ENOENT, ENOTDIR]", "[ENOENT, ENOTDIR, ENOSPC]"]],
    [
      "a moved folder keeps its watches",
      ["watched-tree.ts", "&& this.watches.release(", "&& this.watches.has("],
    ],
    [
      "an edit under a dead name is ignored",
      ["event-queue.ts", "OF_ITSELF | IN_ONLYDIR", "OF_ITSELF | 0x4000000 | IN_ONLYDIR"],
    ],
    ["nothing wakes for a folder on the way", ["wake-up-watches.ts", "targets.steps.keys()", "[]"]],
    ["nothing wakes for a ref", ["wake-up-watches.ts", "...repository.refs.filesRead()", ""]],
  ])("the model notices if %s", async (_, edit) => {
    await expect(explore(20, { edit, patienceMs: 5000 })).rejects.toThrow(/^seed \d+, step \d+/);
  });
}

describe.runIf(HAS_INOTIFY)("under random edits and git commands", () =>
  confined(import.meta.url, defineTests),
);
