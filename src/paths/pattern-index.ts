import type { ByteString } from "../base/bytes.js";

/** What a pattern tells of the texts that it matches. Case is not looked at. */
export interface Clues {
  /** The byte that every match ends with, if there is one. */
  readonly lastByte?: ByteString | undefined;
  /** Every match holds each of these. */
  literals(): readonly ByteString[];
}

/** Up to this many patterns, trying each costs less than searching the text for their grams. */
const FEW_PATTERNS = 32;
/** A gram is this many bytes in a row, packed into a number. Seven bits of each keep that a small integer. */
const GRAM_LENGTHS = [4, 3, 2];
const FILTER_BITS = 16;

/** Equal for the two cases of a letter, and for a few other pairs of bytes, which only costs a needless try. */
const folded = (byte: number): number => (byte | 0x20) & 0x7f;
const maskOf = (length: number): number => (1 << (7 * length)) - 1;
const filterSlot = (gram: number): number => Math.imul(gram, 0x9e3779b1) >>> (32 - FILTER_BITS);

function gramsOf(literals: readonly ByteString[], length: number): number[] {
  const grams: number[] = [];
  for (const literal of literals) {
    for (let at = 0, gram = 0; at < literal.length; at++) {
      gram = ((gram << 7) | folded(literal.charCodeAt(at))) & maskOf(length);
      if (at >= length - 1) grams.push(gram);
    }
  }
  return grams;
}

/** Files each pattern, by its rank, under the one of its longest grams that the fewest other patterns have. */
class GramTable {
  /** 1 for each pattern that is filed. The others have no gram. */
  readonly isFiled: Uint8Array;
  private readonly ranks = new Map<number, number[]>();
  /** Rules out most grams at a fraction of the cost of asking the map. */
  private readonly filter = new Uint8Array(2 ** FILTER_BITS);
  /** One for each length of gram that is in use. */
  private readonly masks: number[] = [];

  constructor(patterns: readonly Clues[]) {
    this.isFiled = new Uint8Array(patterns.length);
    const literals = patterns.map((pattern) => pattern.literals());
    for (const length of GRAM_LENGTHS) {
      const lists = literals.map((each, rank) => (this.isFiled[rank] ? [] : gramsOf(each, length)));
      if (lists.every((grams) => grams.length === 0)) continue;
      this.masks.push(maskOf(length));
      this.file(lists);
    }
  }

  /** The ranks filed under the grams of the text, in no order, and perhaps more than once. */
  ranksFor(text: ByteString): readonly number[] | undefined {
    const { filter } = this;
    let found: number[] | undefined;
    for (const mask of this.masks) {
      for (let at = 0, gram = 0; at < text.length; at++) {
        gram = ((gram << 7) | folded(text.charCodeAt(at))) & mask;
        const ranks = filter[filterSlot(gram)] ? this.ranks.get(gram) : undefined;
        if (ranks !== undefined) found = found?.concat(ranks) ?? ranks;
      }
    }
    return found;
  }

  private file(gramsByRank: readonly (readonly number[])[]): void {
    const counts = new Uint32Array(2 ** FILTER_BITS);
    for (const grams of gramsByRank) for (const gram of grams) counts[filterSlot(gram)]++;
    const rarer = (best: number, gram: number): number =>
      counts[filterSlot(gram)] <= counts[filterSlot(best)] ? gram : best;
    gramsByRank.forEach((grams, rank) => {
      if (grams.length === 0) return;
      const gram = grams.reduce(rarer);
      if (!this.ranks.get(gram)?.push(rank)) this.ranks.set(gram, [rank]);
      this.filter[filterSlot(gram)] = this.isFiled[rank] = 1;
    });
  }
}

/** The patterns that may match a text with a certain last byte, but for those that a `GramTable` has filed. */
interface Group<T> {
  readonly ranks: readonly number[];
  readonly items: readonly T[];
  readonly table: GramTable | undefined;
}

/**
 * Finds the few patterns of a list that may match a path, so that the cost is not patterns times paths. The last byte
 * of the path is enough to narrow most lists down. Where it is not, a pattern is tried only if the path holds a piece
 * of its literal text.
 */
export class PatternIndex<T> {
  private readonly groups: (Group<T> | undefined)[] = new Array(0x80);
  private table: GramTable | undefined;

  constructor(
    readonly items: readonly T[],
    private readonly cluesOf: (item: T) => Clues,
  ) {}

  /** Every item that matches the text is among these, which are in the order of the list. */
  candidates(text: ByteString): readonly T[] {
    const lastByte = folded(text.charCodeAt(text.length - 1));
    const { ranks, items, table } = this.groups[lastByte] ?? this.makeGroup(lastByte);
    const found = table?.ranksFor(text);
    if (found === undefined) return items;
    const sorted = found.concat(ranks).sort((left, right) => left - right);
    return sorted.filter((rank, at) => rank !== sorted[at + 1]).map((rank) => this.items[rank]);
  }

  private makeGroup(byte: number): Group<T> {
    const all: number[] = [];
    this.items.forEach((item, rank) => {
      const { lastByte } = this.cluesOf(item);
      if (!lastByte || folded(lastByte.charCodeAt(0)) === byte) all.push(rank);
    });
    if (all.length > FEW_PATTERNS) this.table ??= new GramTable(this.items.map(this.cluesOf));
    const table = all.length > FEW_PATTERNS ? this.table : undefined;
    const ranks = table ? all.filter((rank) => !table.isFiled[rank]) : all;
    this.groups[byte] = { ranks, items: ranks.map((rank) => this.items[rank]), table };
    return this.groups[byte];
  }
}
