import type { ByteString } from "../base/bytes.js";
import { bufferContent } from "../base/content.js";
import { Failure, isSystemFault } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { isRegular, typeOf } from "../base/modes.js";
import { withRegularFile } from "../hashing/regular-file.js";
import { type EntryFlag, flagNames, INTENT_TO_ADD } from "../index-format/entry.js";
import { workTreeMode } from "../stat/work-tree-mode.js";
import { lstatPath } from "../workspace/lstat-path.js";
import type { Workspace } from "../workspace/workspace.js";
import { eolAttribute, eolInfo } from "../worktree/conversion/text-or-binary.js";
import type { Listed, ListedEntry } from "./request.js";

export interface ListedFacts {
  readonly kind: Listed["kind"];
  readonly status?: "A" | "D" | "M" | "T" | "U";
  readonly mode?: number;
  readonly oid?: ObjectId;
  readonly stage?: number;
  readonly flags?: EntryFlag[];
}

function workTreeStatusOf({ workspace, position, entryStatus }: ListedEntry): ListedFacts["status"] {
  const { entries } = workspace.index;
  if (entryStatus === undefined) return undefined;
  if (entries.stage(position) > 0) return "U";
  const mode = workTreeMode(workspace, entryStatus);
  if (mode === 0) return "D";
  if (entries.flags(position) & INTENT_TO_ADD) return "A";
  return typeOf(mode) === typeOf(entries.mode(position)) ? "M" : "T";
}

/** All that is known of a listed item but its path. */
export function factsOf(item: Listed): ListedFacts {
  const { kind } = item;
  if (item.kind === "resolve-undo") return { kind, mode: item.mode, oid: item.oid, stage: item.stage };
  if (!("position" in item)) return { kind };
  const { entries } = item.workspace.index;
  const { position } = item;
  const status = workTreeStatusOf(item);
  return {
    kind,
    ...(status && { status }),
    mode: entries.mode(position),
    oid: entries.oid(position),
    stage: entries.stage(position),
    flags: flagNames(entries.flags(position)),
  };
}

/** The three columns of `--eol`. Each is "" where there is no regular file or no attribute. */
export interface LineEndings {
  readonly index: string;
  readonly worktree: string;
  readonly attribute: string;
}

async function endingsOnDisk(workspace: Workspace, path: ByteString): Promise<string> {
  const { workTree, context } = workspace.repository;
  try {
    if (
      workTree === undefined ||
      workspace.directories.obstacleTo(path) ||
      !isRegular(lstatPath(workspace, path)?.mode ?? 0)
    )
      return "";
    return await withRegularFile(workTree, path, (content) => eolInfo(content, context.pacer));
  } catch (error) {
    if (!(error instanceof Failure) || error.code === "ABORTED" || isSystemFault(error)) throw error;
    context.warn(error.summary);
    return "";
  }
}

export async function lineEndingsOf(outermost: Workspace, item: Listed): Promise<LineEndings> {
  const entry = "position" in item ? item : undefined;
  const workspace = entry?.workspace ?? outermost;
  const { entries } = workspace.index;
  const path = entry ? entries.path(entry.position) : item.path;
  const isFile = entry !== undefined && isRegular(entries.mode(entry.position));
  const index = isFile
    ? await eolInfo(
        bufferContent(workspace.indexedContentIfStored(path) ?? Buffer.alloc(0)),
        workspace.context.pacer,
      )
    : "";
  return {
    index,
    worktree: await endingsOnDisk(workspace, path),
    attribute: eolAttribute(workspace.attributes.of(path)),
  };
}
