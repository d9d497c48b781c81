import type { ByteString } from "../base/bytes.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import type { Pacer } from "../base/pacer.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { EntryTexts } from "../index-format/entry-texts.js";
import { positionsOf } from "../index-format/find-entries.js";
import { CHECKED, MONITORED } from "../index-state/index-state.js";
import { directoryAbove, isDirectlyIn } from "../paths/directories.js";
import { type Pathspec, parsePathspec } from "../paths/pathspec.js";
import { objectModeAttribute } from "./object-mode.js";
import type { Workspace } from "./workspace.js";

/** The paths of so many entries in a row are worth converting in blocks. */
const MANY_ENTRIES = 1000;

/** The positions of the entries to work on, in order. Where one is optional, undefined means every entry. */
export type Selection = Uint32Array;

export function selectPositions(positions: Iterable<number>): Selection {
  return Uint32Array.from(positions).sort();
}

export function* selectedPositions(
  { count }: EntryTable,
  selection: Selection | undefined,
): Iterable<number> {
  if (selection !== undefined) yield* selection;
  else for (let position = 0; position < count; position++) yield position;
}

export function pathspecFor(
  workspace: Workspace,
  args: readonly ByteString[],
  whenEmpty: "cwd" | "everything",
): Pathspec {
  const { prefix, workTree, gitDir, composesUserPaths, context } = workspace.repository;
  return parsePathspec(args, {
    prefix,
    workTree,
    gitDir,
    composesUserPaths,
    env: context.env,
    whenEmpty,
    attributesOf: (path) => ({
      get: (name) =>
        name === "builtin_objectmode"
          ? objectModeAttribute(workspace, path)
          : workspace.attributes.of(path).get(name),
    }),
  });
}

export function matchesEntry(
  pathspec: Pathspec,
  entries: EntryTable,
  position: number,
  path: ByteString = entries.path(position),
): boolean {
  const mode = entries.mode(position);
  return pathspec.matches(path, isGitlink(mode) || isDirectory(mode));
}

export async function selectByPathspec(
  workspace: Workspace,
  pathspec: Pathspec,
): Promise<Selection | undefined> {
  if (pathspec.matchesEverything) return undefined;
  return workspace.cached(pathspec, ["selection"], () =>
    matchingEntries(workspace.index.entries, pathspec, workspace.context.pacer),
  );
}

function outermostRuledOut(pathspec: Pathspec, directory: ByteString): ByteString | undefined {
  let ruledOut: ByteString | undefined;
  for (let at = directory; at !== "" && !pathspec.sharesStart(at); at = directoryAbove(at)) ruledOut = at;
  return ruledOut;
}

/**
 * Only the ranges that the pathspec's literal beginnings allow are looked at. Where case is ignored, a beginning has no
 * one range, so the directories that it rules out are skipped as they come.
 */
async function matchingEntries(entries: EntryTable, pathspec: Pathspec, pacer: Pacer): Promise<Selection> {
  const positions: number[] = [];
  const ignoresCase = pathspec.items.some((item) => item.ignoreCase);
  let directory = "";
  for (const prefix of pathspec.literalPrefixes()) {
    const { start, end } = entries.rangeOfPrefix(prefix);
    const texts = end - start > MANY_ENTRIES ? new EntryTexts(entries) : entries;
    for (let position = start, steps = 0; position < end; position++) {
      if (steps++ % 1024 === 0 && pacer.due()) await pacer.pause();
      const path = texts.path(position);
      if (ignoresCase && !isDirectlyIn(directory, path)) {
        directory = directoryAbove(path);
        const ruledOut = outermostRuledOut(pathspec, directory);
        if (ruledOut !== undefined) {
          position = entries.lowerBound(`${ruledOut}\u0100`, position, end) - 1;
          continue;
        }
      }
      if (matchesEntry(pathspec, entries, position, path)) positions.push(position);
    }
  }
  return selectPositions(positions);
}

/** Leaves out the entries that the monitor vouches for. */
export function withoutMonitored(selection: Selection | undefined, marks: Uint8Array): Selection {
  if (selection !== undefined) return selection.filter((position) => !(marks[position] & MONITORED));
  return selectPositions([...positionsOf(marks, 0), ...positionsOf(marks, CHECKED)]);
}
