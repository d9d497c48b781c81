import type { ByteString } from "../../base/bytes.js";
import { groupBy } from "../../base/group-by.js";
import type { ObjectId } from "../../base/hash.js";
import { isRegular } from "../../base/modes.js";
import { type FileSide, FULL_SCORE } from "../file-pair.js";
import { overlap, type Signatures } from "./similarity.js";

const CANDIDATES_A_TARGET = 4;

/** An old file that a new one may have come from. */
export interface Source {
  readonly side: FileSide;
  /** How many files carry its content on, itself included if it stays. */
  heirs: number;
}

export interface Match {
  readonly source: Source;
  readonly score: number;
}

interface Candidate extends Match {
  readonly target: FileSide;
  readonly sharesName: boolean;
}

function nameOf({ path }: FileSide): ByteString {
  return path.slice(path.lastIndexOf("/") + 1);
}

function bestFirst(left: Candidate, right: Candidate): number {
  return right.score - left.score || Number(right.sharesName) - Number(left.sharesName);
}

/** Finds a source for each new file. The passes go from the cheapest evidence to the dearest. */
export class RenameSearch {
  readonly matches = new Map<FileSide, Match>();

  constructor(
    private readonly targets: readonly FileSide[],
    private readonly allowsCopies: boolean,
    private readonly leastScore: number,
    private readonly signatures: Signatures,
  ) {}

  get unmatched(): FileSide[] {
    return this.targets.filter((target) => !this.matches.has(target));
  }

  async matchIdentical(sources: readonly Source[]): Promise<void> {
    for (const side of [...sources.map((source) => source.side), ...this.targets]) {
      if (side.oid === undefined) side.hashedAs = (await this.signatures.of(side)).oid;
    }
    const oidOf = (side: FileSide): ObjectId => side.oid ?? side.hashedAs ?? "";
    const byContent = groupBy(sources, ({ side }) => oidOf(side));
    for (const target of this.targets) {
      const merit = ({ side, heirs }: Source): number =>
        Number(heirs === 0) + Number(nameOf(side) === nameOf(target));
      let best: Source | undefined;
      for (const source of byContent.get(oidOf(target)) ?? []) {
        const fits =
          source.side.mode === target.mode || (isRegular(source.side.mode) && isRegular(target.mode));
        if (
          fits &&
          (this.allowsCopies || source.heirs === 0) &&
          (best === undefined || merit(source) > merit(best))
        )
          best = source;
      }
      if (best !== undefined) this.accept(target, { source: best, score: FULL_SCORE });
    }
  }

  /** A file that keeps a name no other has needs no comparing with the rest, if it is clearly alike. */
  async matchByName(sources: readonly Source[]): Promise<void> {
    const leastScore = Math.floor((this.leastScore + FULL_SCORE) / 2);
    const targets = groupBy(this.unmatched, nameOf);
    for (const [name, [source, rival]] of groupBy(sources, ({ side }) => nameOf(side))) {
      const namesakes = targets.get(name);
      if (rival !== undefined || namesakes?.length !== 1) continue;
      const score = await this.similarity(source.side, namesakes[0], leastScore);
      if (score >= leastScore) this.accept(namesakes[0], { source, score });
    }
  }

  async matchSimilar(sources: readonly Source[]): Promise<void> {
    const candidates: Candidate[] = [];
    for (const target of this.unmatched) candidates.push(...(await this.candidatesFor(target, sources)));
    const worthy = candidates.filter(({ score }) => score >= this.leastScore).sort(bestFirst);
    for (const takesUsedSources of this.allowsCopies ? [false, true] : [false]) {
      for (const candidate of worthy) {
        if (!this.matches.has(candidate.target) && (takesUsedSources || candidate.source.heirs === 0))
          this.accept(candidate.target, candidate);
      }
    }
  }

  /** A better candidate takes the place of the worst, which settles the order among equals. */
  private async candidatesFor(target: FileSide, sources: readonly Source[]): Promise<Candidate[]> {
    const best: Candidate[] = [];
    for (const source of sources) {
      const score = await this.similarity(source.side, target, this.leastScore);
      const candidate = { source, target, score, sharesName: nameOf(source.side) === nameOf(target) };
      if (best.length < CANDIDATES_A_TARGET) best.push(candidate);
      else {
        const worst = best.reduce(
          (sofar, other, rank) => (bestFirst(other, best[sofar]) > 0 ? rank : sofar),
          0,
        );
        if (bestFirst(candidate, best[worst]) < 0) best[worst] = candidate;
      }
    }
    return best;
  }

  /** 0 where the sizes alone rule out `leastScore`. */
  private async similarity(source: FileSide, target: FileSide, leastScore: number): Promise<number> {
    if (!isRegular(source.mode) || !isRegular(target.mode)) return 0;
    const [old, next] = [await this.signatures.of(source), await this.signatures.of(target)];
    const larger = Math.max(old.size, next.size);
    if (next.size === 0 || Math.min(old.size, next.size) * FULL_SCORE < larger * leastScore) return 0;
    return Math.floor((overlap(old, next).kept * FULL_SCORE) / larger);
  }

  private accept(target: FileSide, match: Match): void {
    match.source.heirs++;
    this.matches.set(target, match);
  }
}
