import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { Workspace } from "../workspace/workspace.js";
import { type Changes, type FilePair, isRewrite, statusLetterOf } from "./file-pair.js";
import type { PairingOptions } from "./pairing/pair-files.js";
import type { OrderOptions } from "./selection/order.js";
import type { PickaxeOptions } from "./selection/pickaxe.js";

export interface RefineOptions extends PairingOptions, PickaxeOptions, OrderOptions {
  reverse?: boolean;
  /** Only paths that start with these bytes. */
  within?: ByteString;
  /** The letters of `--diff-filter`: upper case selects, lower case leaves out, and "*" means all or none. */
  filter?: string;
  /** The output needs the files' content, and not only their names. */
  showsContent?: boolean;
}

function applyFilter(pairs: FilePair[], filter: string): FilePair[] {
  const selectsSome = /[A-Z*]/.test(filter);
  // As in git, letters that cancel out leave no filter.
  if (selectsSome && [...filter].every((letter) => letter !== "*" && filter.includes(letter.toLowerCase())))
    return pairs;
  const passing = pairs.filter((pair) => {
    const letter = isRewrite(pair) ? "B" : statusLetterOf(pair);
    return (!selectsSome || filter.includes(letter)) && !filter.includes(letter.toLowerCase());
  });
  return filter.includes("*") && passing.length > 0 ? pairs : passing;
}

/** A partial clone often lacks the old content of a file that is gone, and a list of names can do without it. */
function withWayRound(error: unknown, options: RefineOptions): unknown {
  const isNeededAnyway =
    options.showsContent || options.breakScores || options.countedText || options.linePattern;
  if (isNeededAnyway || !(error instanceof Failure) || error.code !== "OBJECT_MISSING") return error;
  const reasons = [...error.reasons, "it is needed only to find renames, which --no-renames turns off"];
  return new Failure(error.code, error.summary, { path: error.path, reasons });
}

/** Narrows, turns, pairs, searches, orders and filters the changes, wherever they were found. */
export async function refineChanges(
  workspace: Workspace,
  changes: Changes,
  options: RefineOptions,
): Promise<Changes> {
  const { within, reverse, filter } = options;
  let { pairs, combined } = changes;
  if (within) {
    pairs = pairs.filter(({ after }) => after.path.startsWith(within));
    combined = combined.filter(({ result }) => result.path.startsWith(within));
  }
  if (reverse)
    pairs = pairs.map((pair) =>
      pair.unmerged || pair.before === pair.after ? pair : { before: pair.after, after: pair.before },
    );
  // Most runs have no new file, and need not load the search. It also takes out the pairs of unchanged files.
  const needsSearch = ({ before, after }: FilePair): boolean => before.mode === 0 || before === after;
  if (options.breakScores !== undefined || (options.finds !== undefined && pairs.some(needsSearch))) {
    const { pairFiles } = await import("./pairing/pair-files.js");
    pairs = await pairFiles(workspace, pairs, options).catch((error: unknown) => {
      throw withWayRound(error, options);
    });
  }
  if (options.countedText || options.linePattern || options.wantedObjects)
    pairs = await (await import("./selection/pickaxe.js")).pickPairs(workspace, pairs, options);
  if (pairs.length > 0 && (options.orderFile !== undefined || options.start !== undefined))
    pairs = (await import("./selection/order.js")).orderPairs(workspace.context, pairs, options);
  return { pairs: filter ? applyFilter(pairs, filter) : pairs, combined };
}
