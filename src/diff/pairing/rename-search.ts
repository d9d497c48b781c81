import type { ByteString } from "../../base/bytes.js";
import { groupBy } from "../../base/group-by.js";
import { isRegular, typeOf } from "../../base/modes.js";
import type { Pacer } from "../../base/pacer.js";
import { type FileSide, FULL_SCORE } from "../file-pair.js";
import { overlap, PieceIndex, type Signatures, similarity } from "./similarity.js";

const CANDIDATES_A_TARGET = 4;
/** Git looks at no more of the sources that are identical to a target. */
const IDENTICAL_SOURCES_A_TARGET = 100;

/** An old file that a new one may have come from. */
export interface Source {
  readonly side: FileSide;
  /** Without its directory. */
  readonly name: ByteString;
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

export function nameOf({ path }: FileSide): ByteString {
  return path.slice(path.lastIndexOf("/") + 1);
}

function bestFirst(left: Candidate, right: Candidate): number {
  return right.score - left.score || Number(right.sharesName) - Number(left.sharesName);
}

/** A better candidate takes the place of the worst, which settles the order among equals. */
function candidatesFor(target: FileSide, sources: readonly Source[], scores: Float64Array): Candidate[] {
  const name = nameOf(target);
  const best: Candidate[] = [];
  let worst = 0;
  for (const [place, source] of sources.entries()) {
    const candidate = { source, target, score: scores[place], sharesName: source.name === name };
    if (best.length < CANDIDATES_A_TARGET) best.push(candidate);
    else if (bestFirst(candidate, best[worst]) < 0) best[worst] = candidate;
    else continue;
    worst = best.reduce((sofar, other, rank) => (bestFirst(other, best[sofar]) > 0 ? rank : sofar), 0);
  }
  return best;
}

/** Searches from the end. Being unused counts for as much as having the name. -1 if there is no source. */
function placeOfBest(identical: readonly Source[], name: ByteString): number {
  const last = Math.max(identical.length - IDENTICAL_SOURCES_A_TARGET, 0);
  let [best, bestMerit] = [-1, -1];
  for (let place = identical.length - 1; place >= last; place--) {
    const merit = Number(identical[place].heirs === 0) + Number(identical[place].name === name);
    if (merit > bestMerit) [best, bestMerit] = [place, merit];
  }
  return best;
}

/** Finds a source for each new file. The passes go from the cheapest evidence to the dearest. */
export class RenameSearch {
  readonly matches = new Map<FileSide, Match>();

  constructor(
    private readonly targets: readonly FileSide[],
    private readonly allowsCopies: boolean,
    private readonly leastScore: number,
    private readonly signatures: Signatures,
    private readonly pacer: Pacer,
  ) {}

  get unmatched(): FileSide[] {
    return this.targets.filter((target) => !this.matches.has(target));
  }

  async matchIdentical(sources: readonly Source[]): Promise<void> {
    const { pacer } = this;
    /** The sources that may be used, by content. The first comes last, where it costs little to take out. */
    const byContent = new Map<string, Source[]>();
    for (const source of sources.toReversed()) {
      const content = await this.contentOf(source.side);
      if (!byContent.has(content)) byContent.set(content, []);
      if (this.allowsCopies || source.heirs === 0) byContent.get(content)?.push(source);
      if (pacer.due()) await pacer.pause();
    }
    for (const target of this.targets) {
      const identical = byContent.get(await this.contentOf(target)) ?? [];
      const place = placeOfBest(identical, nameOf(target));
      if (place >= 0) this.accept(target, { source: identical[place], score: FULL_SCORE });
      if (place >= 0 && !this.allowsCopies) identical.splice(place, 1);
      if (pacer.due()) await pacer.pause();
    }
  }

  /** A file that keeps a name no other has needs no comparing with the rest, if it is clearly alike. */
  async matchByName(sources: readonly Source[]): Promise<void> {
    const { signatures, pacer } = this;
    const leastScore = Math.floor((this.leastScore + FULL_SCORE) / 2);
    const targets = groupBy(this.unmatched, nameOf);
    for (const [name, [source, rival]] of groupBy(sources, ({ name }) => name)) {
      const [target, namesake] = targets.get(name) ?? [];
      if (rival !== undefined || target === undefined || namesake !== undefined) continue;
      if (!isRegular(source.side.mode) || !isRegular(target.mode)) continue;
      const [old, next] = [await signatures.of(source.side), await signatures.of(target)];
      const score = similarity(old.size, next.size, overlap(old, next).kept, leastScore);
      if (score >= leastScore) this.accept(target, { source, score });
      if (pacer.due()) await pacer.pause();
    }
  }

  /** Compares every source with every target that is left, so the caller keeps their numbers within a limit. */
  async matchSimilar(sources: readonly Source[]): Promise<void> {
    const targets = this.unmatched.filter(({ mode }) => isRegular(mode));
    if (targets.length === 0 || !sources.some(({ side }) => isRegular(side.mode))) return;
    const { signatures, pacer } = this;
    const index = new PieceIndex();
    for (const { side } of sources) {
      index.add(isRegular(side.mode) ? await signatures.of(side) : undefined);
      if (pacer.due()) await pacer.pause();
    }
    const candidates: Candidate[] = [];
    for (const target of targets) {
      candidates.push(
        ...candidatesFor(target, sources, index.scoresFor(await signatures.of(target), this.leastScore)),
      );
      if (pacer.due()) await pacer.pause();
    }
    const worthy = candidates.filter(({ score }) => score >= this.leastScore).sort(bestFirst);
    for (const takesUsedSources of this.allowsCopies ? [false, true] : [false]) {
      for (const candidate of worthy) {
        if (!this.matches.has(candidate.target) && (takesUsedSources || candidate.source.heirs === 0))
          this.accept(candidate.target, candidate);
      }
    }
  }

  /** The same for files that count as identical: the executable bit may differ, but not the type. */
  private async contentOf(side: FileSide): Promise<string> {
    if (side.oid === undefined) side.hashedAs = (await this.signatures.of(side)).oid;
    return `${typeOf(side.mode)} ${side.oid ?? side.hashedAs}`;
  }

  private accept(target: FileSide, match: Match): void {
    match.source.heirs++;
    this.matches.set(target, match);
  }
}
