import type { Native } from "../../base/native.js";
import { type LineOptions, neededTexts, type PreparedTexts } from "./compare.js";
import { WHITESPACE_MODES } from "./white-space.js";

/** Added to the rank of the mode for white space, these make a slot's plan. */
const BY_MYERS = 8;
const MINIMAL = 16;
/** Where a slot's results start plus 1, or 0 if it has none; then how many old and new lines it has. */
const PLACES_PER_SLOT = 3;
/** The results for a line take 9 bytes. Texts whose lines are too short to find room are compared by TypeScript. */
const ROOM_PER_BYTE = 1.5;
const LEAST_ROOM = 64 << 10;
const MOST_ROOM = 32 << 20;
/** The calling thread cannot read and print fast enough for more. */
const THREADS = 4;

export interface TextsToCompare {
  readonly oldText: Buffer;
  readonly newText: Buffer;
  readonly options: LineOptions;
}

function planOf({ whitespace, algorithm, minimal }: LineOptions): number {
  return (
    WHITESPACE_MODES.indexOf(whitespace) + (algorithm === "myers" ? BY_MYERS : 0) + (minimal ? MINIMAL : 0)
  );
}

/** Has the addon's threads prepare many pairs of texts. Each run overwrites the results of the one before. */
export class AddonBatch {
  private results = new Int32Array(0);
  private readonly stopFlag = new Int32Array(1);
  private places = new Int32Array(0);

  constructor(private readonly native: Native) {}

  /** A pair's slot is its place in the list. */
  run(pairs: readonly TextsToCompare[]): Promise<unknown> {
    const bytes = pairs.reduce((sum, { oldText, newText }) => sum + oldText.length + newText.length, 0);
    const room = Math.min(LEAST_ROOM + ROOM_PER_BYTE * bytes, MOST_ROOM);
    // A quarter more, since the next batch may be a little larger.
    if (this.results.byteLength < room) this.results = new Int32Array(Math.ceil((1.25 * room) / 4));
    this.places = new Int32Array(PLACES_PER_SLOT * pairs.length);
    return this.native.compareTexts({
      texts: pairs.flatMap(({ oldText, newText, options }) => neededTexts(oldText, newText, options)),
      plans: Buffer.from(pairs.map(({ options }) => planOf(options))),
      results: this.results,
      places: this.places,
      threads: Math.min(pairs.length, THREADS),
      stop: this.stopFlag,
    });
  }

  /** For good. */
  stop(): void {
    this.stopFlag[0] = 1;
  }

  /** The results lie in this order: both sides' starts, their ids, and then a byte for each line's mark. */
  preparedAt(slot: number): PreparedTexts | undefined {
    const { places } = this;
    const { buffer } = this.results;
    const place = places[PLACES_PER_SLOT * slot];
    if (place === 0) return undefined;
    const oldCount = places[PLACES_PER_SLOT * slot + 1];
    const newCount = places[PLACES_PER_SLOT * slot + 2];
    const startsAt = 4 * (place - 1);
    const idsAt = startsAt + 4 * (oldCount + newCount + 2);
    const marksAt = idsAt + 4 * (oldCount + newCount);
    return {
      old: {
        starts: new Int32Array(buffer, startsAt, oldCount + 1),
        ids: new Int32Array(buffer, idsAt, oldCount),
        changed: new Uint8Array(buffer, marksAt, oldCount),
      },
      next: {
        starts: new Int32Array(buffer, startsAt + 4 * (oldCount + 1), newCount + 1),
        ids: new Int32Array(buffer, idsAt + 4 * oldCount, newCount),
        changed: new Uint8Array(buffer, marksAt + oldCount, newCount),
      },
    };
  }
}
