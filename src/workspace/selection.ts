import type { ByteString } from "../base/bytes.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import type { Pacer } from "../base/pacer.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { positionsOf } from "../index-format/find-entries.js";
import { CHECKED, MONITORED } from "../index-state/index-state.js";
import { type Pathspec, parsePathspec } from "../paths/pathspec.js";
import { objectModeAttribute } from "./object-mode.js";
import type { Workspace } from "./workspace.js";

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

export function matchesEntry(pathspec: Pathspec, entries: EntryTable, position: number): boolean {
  const mode = entries.mode(position);
  return pathspec.matches(entries.path(position), isGitlink(mode) || isDirectory(mode));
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

/** Only the ranges that the pathspec's literal beginnings allow are looked at. */
async function matchingEntries(entries: EntryTable, pathspec: Pathspec, pacer: Pacer): Promise<Selection> {
  const positions: number[] = [];
  for (const prefix of pathspec.literalPrefixes()) {
    const { start, end } = entries.rangeOfPrefix(prefix);
    for (let position = start; position < end; position++) {
      if (matchesEntry(pathspec, entries, position)) positions.push(position);
      if (position % 1024 === 0 && pacer.due()) await pacer.pause();
    }
  }
  return selectPositions(positions);
}

/** Leaves out the entries that the monitor vouches for. */
export function withoutMonitored(selection: Selection | undefined, marks: Uint8Array): Selection {
  if (selection !== undefined) return selection.filter((position) => !(marks[position] & MONITORED));
  return selectPositions([...positionsOf(marks, 0), ...positionsOf(marks, CHECKED)]);
}
