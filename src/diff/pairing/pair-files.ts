import type { Workspace } from "../../workspace/workspace.js";
import { DEFAULT_RENAME_LIMIT, type FilePair, type FileSide, FULL_SCORE } from "../file-pair.js";
import { type Match, nameOf, RenameSearch, type Source } from "./rename-search.js";
import { type BreakScores, judgeRewrite } from "./rewrites.js";
import { Signatures } from "./similarity.js";

const DEFAULT_RENAME_SCORE = FULL_SCORE / 2;

export interface PairingOptions {
  finds?: "renames" | "copies";
  /** The least similarity; 0 for the default. */
  renameScore?: number;
  /** Files are compared by similarity only if sources times targets is within the square of this. */
  renameLimit?: number;
  breakScores?: BreakScores;
  /** A file known to be empty is neither the source nor the target of a rename. */
  leavesEmptyFiles?: boolean;
}

/** A pair, and the part that it plays in the search. */
interface Role {
  readonly pair: FilePair;
  /** Set if `-B` has taken it apart. */
  readonly rewriteScore: number | undefined;
  readonly source: Source | undefined;
  readonly isTarget: boolean;
}

function roleOf(pair: FilePair, rewriteScore: number | undefined, { finds }: PairingOptions): Role {
  const { before, after, unmerged } = pair;
  const isGone = (after.mode === 0 && !unmerged) || Boolean(rewriteScore);
  const isSource = before.mode !== 0 && (isGone || rewriteScore === 0 || finds === "copies");
  const source = isSource ? { side: before, name: nameOf(before), heirs: isGone ? 0 : 1 } : undefined;
  return {
    pair,
    rewriteScore,
    source,
    isTarget: !unmerged && (before.mode === 0 || rewriteScore !== undefined),
  };
}

/** The sources that the limit leaves to compare with: all, those that changed, or none. */
function withinLimit(
  workspace: Workspace,
  sources: Source[],
  unchanged: ReadonlySet<FileSide>,
  targets: number,
  options: PairingOptions,
): Source[] {
  const { config, context } = workspace.repository;
  const limit = options.renameLimit ?? config.integer("diff.renamelimit") ?? DEFAULT_RENAME_LIMIT;
  const fits = ({ length }: Source[]): boolean => limit <= 0 || length * targets <= limit * limit;
  if (fits(sources)) return sources;
  const changed = sources.filter(({ side }) => !unchanged.has(side));
  context.warn(
    `${fits(changed) ? "only found copies from modified paths" : "exhaustive rename detection was skipped"} due to too many files.`,
  );
  context.warn(
    `you may want to set your diff.renameLimit variable to at least ${Math.max(sources.length, targets)} and retry the command.`,
  );
  return fits(changed) ? changed : [];
}

async function findSources(
  workspace: Workspace,
  roles: readonly Role[],
  options: PairingOptions,
  signatures: Signatures,
): Promise<ReadonlyMap<FileSide, Match>> {
  const takesPart = ({ oid }: FileSide): boolean =>
    !options.leavesEmptyFiles || oid !== workspace.repository.hash.emptyBlobId;
  const sources = roles.flatMap(({ source }) => (source && takesPart(source.side) ? source : []));
  const targets = roles
    .filter(({ isTarget }) => isTarget)
    .map(({ pair }) => pair.after)
    .filter(takesPart);
  const leastScore = options.renameScore || DEFAULT_RENAME_SCORE;
  const search = new RenameSearch(
    targets,
    options.finds === "copies",
    leastScore,
    signatures,
    workspace.context.pacer,
  );
  if (options.finds === undefined || sources.length === 0 || targets.length === 0) return search.matches;
  await search.matchIdentical(sources);
  if (leastScore === FULL_SCORE) return search.matches;
  const usesEachOnce =
    options.finds === "renames" && roles.every(({ rewriteScore }) => rewriteScore === undefined);
  const available = (): Source[] => (usesEachOnce ? sources.filter(({ heirs }) => heirs === 0) : sources);
  if (usesEachOnce) await search.matchByName(available());
  const unchanged = new Set(
    roles
      .map(({ pair }) => pair)
      .filter(({ before, after }) => before === after)
      .map(({ before }) => before),
  );
  await search.matchSimilar(withinLimit(workspace, available(), unchanged, search.unmatched.length, options));
  return search.matches;
}

/** Hashing for the search may have shown that a file was only touched. */
function isUnchanged({ before, after }: FilePair): boolean {
  const isSame = before.hashedAs !== undefined && before.hashedAs === after.oid && before.mode === after.mode;
  return before === after || (isSame && before.dirt === undefined);
}

/** `-B`, `-M` and `-C`: takes rewritten files apart, and joins new files to the old ones that they came from. */
export async function pairFiles(
  workspace: Workspace,
  pairs: readonly FilePair[],
  options: PairingOptions,
): Promise<FilePair[]> {
  const { pacer } = workspace.context;
  const signatures = new Signatures(workspace);
  const roles: Role[] = [];
  for (const pair of pairs) {
    const rewriteScore = options.breakScores && (await judgeRewrite(pair, options.breakScores, signatures));
    roles.push(roleOf(pair, rewriteScore, options));
    if (pacer.due()) await pacer.pause();
  }
  const matches = await findSources(workspace, roles, options, signatures);
  const listed = roles.filter(
    ({ pair, source }) => !isUnchanged(pair) && !(pair.after.mode === 0 && !pair.unmerged && source?.heirs),
  );
  for (const { pair, source, rewriteScore } of listed) {
    // A rewritten file that no other content has replaced stays in place, so what came from it is a copy.
    if (source && rewriteScore !== undefined && !matches.has(pair.after)) source.heirs++;
  }
  return listed.map(({ pair, rewriteScore }): FilePair => {
    const match = matches.get(pair.after);
    if (match === undefined || match.source.side === pair.before) return { ...pair, score: rewriteScore };
    // Of several files with one source that is gone, the last is its rename.
    return {
      before: match.source.side,
      after: pair.after,
      score: match.score,
      relation: --match.source.heirs > 0 ? "copy" : "rename",
    };
  });
}
