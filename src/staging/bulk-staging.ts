import type { ByteString } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import { hashInBulk } from "../hashing/bulk-hash.js";
import { estimateBytes } from "../hashing/hash-paths.js";
import { listOfPaths } from "../hashing/path-list.js";
import type { HashedFile } from "../hashing/regular-file.js";
import { scanEntries } from "../stat/scan.js";
import { NANOSECONDS } from "../stat/stat-match.js";
import { selectPositions } from "../workspace/selection.js";
import type { StageOptions } from "./stage-file.js";
import type { Transaction } from "./transaction.js";

/** What becomes of a path. One that has been sent for hashing has its slot in the request instead. */
const LEFT_ALONE = -1;
const UNCHANGED = -2;
const TO_HASH = -3;

/** What is known of the path at this place in the list. Undefined leaves it to `stageFile`. */
export type ReadAhead = (place: number) => HashedFile | "unchanged" | undefined;

/** Compares the entries with their files in one scan. Returns an outcome for each, by position. */
async function compareTracked({ workspace }: Transaction, positions: readonly number[]): Promise<Int8Array> {
  const { entries } = workspace.index;
  const outcomes = new Int8Array(entries.count).fill(UNCHANGED);
  const selection = selectPositions(positions);
  for (const { position, verdict } of await scanEntries(workspace, {
    depth: "stat",
    selection,
    assumed: "compare",
    closeLook: NANOSECONDS,
  })) {
    outcomes[position] = verdict.kind === "stale" || verdict.kind === "modified" ? TO_HASH : LEFT_ALONE;
  }
  return outcomes;
}

/** An outcome for each path. Only the plain cases are not left alone. */
async function triage(
  transaction: Transaction,
  paths: readonly ByteString[],
  mayAdd: boolean,
): Promise<Int32Array> {
  const { editor, workspace } = transaction;
  const { entries } = workspace.index;
  const { pacer } = workspace.context;
  const outcomes = new Int32Array(paths.length).fill(LEFT_ALONE);
  const trackedPlaces: number[] = [];
  const positions: number[] = [];
  for (let place = 0; place < paths.length; place++) {
    const path = paths[place];
    if (place % 256 === 0 && pacer.due()) await pacer.pause();
    // Such a file's rules come from the index until its entry goes, so what follows must wait its turn.
    if (path.endsWith(".gitattributes") && editor.has(path) && !workspace.directories.exists(path)) break;
    if (!transaction.isValidPath(path) || workspace.directories.obstacleTo(path)) continue;
    const position = editor.positionOf(path);
    if (position < 0) {
      if (mayAdd && !editor.has(path)) outcomes[place] = TO_HASH;
    } else if (entries.flags(position) === 0 && !isGitlink(entries.mode(position))) {
      trackedPlaces.push(place);
      positions.push(position);
    }
  }
  if (positions.length > 0) {
    const compared = await compareTracked(transaction, positions);
    for (let rank = 0; rank < positions.length; rank++)
      outcomes[trackedPlaces[rank]] = compared[positions[rank]];
  }
  return outcomes;
}

/**
 * Does the slow part of staging many paths on all cores: finds those that have not changed, then hashes and
 * stores the other plain files. No entry changes here, so the paths still take effect one by one, in order.
 */
export async function readAhead(
  transaction: Transaction,
  paths: readonly ByteString[],
  options: StageOptions,
): Promise<ReadAhead> {
  const { workspace } = transaction;
  const slots = await triage(transaction, paths, options.add ?? false);
  const files: ByteString[] = [];
  for (let place = 0; place < paths.length; place++) {
    if (slots[place] === TO_HASH) slots[place] = files.push(paths[place]) - 1;
  }
  const request = {
    paths: listOfPaths(files),
    bytes: estimateBytes(workspace.workTree, files),
    storing: !options.infoOnly,
  };
  const hashes =
    files.length > 0
      ? await hashInBulk(workspace, { ...request, checksType: true, wantsStat: true })
      : undefined;
  return (place) =>
    slots[place] === UNCHANGED ? "unchanged" : slots[place] < 0 ? undefined : hashes?.file(slots[place]);
}
