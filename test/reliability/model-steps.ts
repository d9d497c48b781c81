import fc from "fast-check";

/* What the model draws from. */

export const PATHS = ["a", "b", "d/c"];

const named = (...names) => fc.constantFrom(...names);
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const upTo = (maxLength, item, minLength = 0) => fc.array(item, { minLength, maxLength, size: "max" });
const oneIn = (count) => named(true, ...Array(count - 1).fill(false));
const path = named(...PATHS, "d/c");

/** "move" renames the folder away, or back. A stand-in may take its place meanwhile. */
const event = weighted(
  [6, record({ do: named("edit"), path })],
  [4, record({ do: named("tick") })],
  [3, record({ do: named("truncate", "touch", "chmod", "link", "directory", "delete"), path })],
  [3, record({ do: named("move"), standIn: oneIn(3) })],
);

const housekeeping = record({ git: named("repack", "repack", "prune", "prune", "gc", "gc --cruft") });

const change = weighted(
  [4, record({ index: named("stage"), paths: fc.uniqueArray(path, { minLength: 1, maxLength: 3 }) })],
  [2, record({ index: named("refresh") })],
  [1, record({ index: named("rewrite") })],
);

const flagChange = record({ index: named("+x", "-x", "unflag"), path });

/** `late` happens after tsgit's checks and before it writes; `last` when only the rename is left. */
const transaction = record({
  by: named("tsgit"),
  first: upTo(1, event),
  change,
  during: upTo(4, weighted([10, event], [5, change], [2, flagChange], [1, housekeeping])),
  late: upTo(2, event),
  last: upTo(1, weighted([5, event], [1, record({ git: named("repack") })])),
});

export const sequences = upTo(
  12,
  weighted([20, event], [12, transaction], [4, record({ by: named("git"), change })], [1, housekeeping]),
  4,
);

/** `side` stages into an index that `GIT_INDEX_FILE` names. */
export const setups = record({ native: oneIn(2), monitor: oneIn(4), split: oneIn(4), side: oneIn(5) });
