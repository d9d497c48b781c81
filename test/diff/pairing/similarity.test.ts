import { expect, it } from "vitest";
import { Random } from "../../../scripts/support/random.js";
import { overlap, PieceIndex, similarity } from "../../../src/diff/pairing/similarity.js";

it("an index of many files scores as comparing them one by one does, and reads each of them once", () => {
  const random = new Random(1);
  const signature = () => {
    const pieces = new Map(
      Array.from({ length: random.below(20) }, () => [random.below(25), 1 + random.below(64)]),
    );
    return { size: [...pieces.values()].reduce((sum, bytes) => sum + bytes, 0), pieces };
  };
  const sources = Array.from({ length: 50 }, signature);
  const index = new PieceIndex();
  let reads = 0;
  index.add(undefined);
  for (const { size, pieces } of sources)
    index.add({
      size,
      get pieces() {
        reads++;
        return pieces;
      },
    });
  for (const target of Array.from({ length: 50 }, signature)) {
    const scores = sources.map((old) => similarity(old.size, target.size, overlap(old, target).kept, 20_000));
    expect([...index.scoresFor(target, 20_000)]).toEqual([0, ...scores]);
  }
  expect(reads).toBe(sources.length);
});
