import type { ByteString } from "../base/bytes.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import type { Pacer } from "../base/pacer.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { type Pathspec, parsePathspec } from "../paths/pathspec.js";
import { objectModeAttribute } from "./object-mode.js";
import type { Workspace } from "./workspace.js";

/** The entries to work on: 1 at each one's position. Where one is optional, undefined means every entry. */
export interface Selection {
  readonly chosen: Uint8Array;
  readonly count: number;
}

export function selectPositions(entries: EntryTable, positions: readonly number[]): Selection {
  const chosen = new Uint8Array(entries.count);
  for (const position of positions) chosen[position] = 1;
  return { chosen, count: positions.length };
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

/** Only the ranges that the pathspec's literal beginnings allow are looked at. */
export async function selectByPathspec(
  entries: EntryTable,
  pathspec: Pathspec,
  pacer: Pacer,
): Promise<Selection | undefined> {
  if (pathspec.matchesEverything) return undefined;
  const positions: number[] = [];
  for (const prefix of pathspec.literalPrefixes()) {
    const { start, end } = entries.rangeOfPrefix(prefix);
    for (let position = start; position < end; position++) {
      if (matchesEntry(pathspec, entries, position)) positions.push(position);
      if (position % 1024 === 0 && pacer.due()) await pacer.pause();
    }
  }
  return selectPositions(entries, positions);
}

/** Leaves out the entries that have any of the `unwanted` marks. */
export function withoutMarked(
  selection: Selection | undefined,
  marks: Uint8Array,
  unwanted: number,
): Selection {
  const chosen = new Uint8Array(marks.length);
  let count = 0;
  for (let position = 0; position < marks.length; position++) {
    if (marks[position] & unwanted || selection?.chosen[position] === 0) continue;
    chosen[position] = 1;
    count++;
  }
  return { chosen, count };
}
