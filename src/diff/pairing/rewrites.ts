import { isGitlink, isRegular } from "../../base/modes.js";
import { type FilePair, FULL_SCORE, hasSameContent } from "../file-pair.js";
import { overlap, type Signatures } from "./similarity.js";

const SMALLEST_REWRITE = 400;
const DEFAULT_BREAK_SCORE = 0.5 * FULL_SCORE;
const DEFAULT_REWRITE_SCORE = 0.6 * FULL_SCORE;

/** `-B<breaking>/<rewriting>`. 0 stands for the default. */
export interface BreakScores {
  /** With this much change, the two sides are offered separately to the search for renames. */
  readonly breaking: number;
  /** With this much gone, sides that come together again are shown as a rewrite. */
  readonly rewriting: number;
}

/** Undefined if the pair stays whole. Otherwise its score as a rewrite, or 0 if it is too mild for one. */
export async function judgeRewrite(
  pair: FilePair,
  scores: BreakScores,
  signatures: Signatures,
): Promise<number | undefined> {
  const { before, after } = pair;
  if ([before, after].some(({ mode }) => mode === 0 || isGitlink(mode))) return undefined;
  if (isRegular(before.mode) !== isRegular(after.mode)) return FULL_SCORE;
  if (hasSameContent(pair)) return undefined;
  const [old, next] = [await signatures.of(before), await signatures.of(after)];
  const larger = Math.max(old.size, next.size);
  if (larger < SMALLEST_REWRITE || old.size === 0 || old.oid === next.oid) return undefined;
  const { kept, added } = overlap(old, next);
  const removed = old.size - kept;
  const breaking = scores.breaking || DEFAULT_BREAK_SCORE;
  const score = Math.floor((removed * FULL_SCORE) / old.size);
  if (score <= breaking && ((removed + added) * FULL_SCORE) / larger < breaking) return undefined;
  return score < (scores.rewriting || DEFAULT_REWRITE_SCORE) ? 0 : score;
}
