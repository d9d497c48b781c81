import { constants } from "node:buffer";
import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { isGitlink } from "../base/modes.js";
import { isSharedProcess, requireOwnProcess } from "../base/own-process.js";
import { hashFile, readWorkTreeBlob } from "../hashing/hash-file.js";
import { hashObject } from "../objects/object-id.js";
import { nestedHead } from "../repository/nested.js";
import { lstatPath } from "../workspace/lstat-path.js";
import type { Workspace } from "../workspace/workspace.js";
import { diffAttribute, driverOf } from "./drivers/drivers.js";
import type { FileSide } from "./file-pair.js";

const BYTES_SNIFFED = 8000;
const DEFAULT_BIG_FILE = 512 << 20;
/** Content is read and searched in one piece, so in the server a larger file would hold up other calls. */
const LARGEST_SERVED = 1 << 20;

/** The content of one side of a pair. */
export interface Version {
  readonly path: ByteString;
  /** All zeros for a side that does not exist. */
  readonly oid: ObjectId;
  readonly size: number;
  readonly isBinary: boolean;
  /** Undefined for a big file that was left unread. */
  readonly bytes: Buffer | undefined;
}

export function textOf({ bytes, path }: Pick<Version, "bytes" | "path">): ByteString {
  if (bytes === undefined || bytes.length > constants.MAX_STRING_LENGTH) {
    throw new Failure("LIMIT_EXCEEDED", `'${path}' is too large to compare as text`, { path });
  }
  return bytes.toString("latin1");
}

function declaredBinary(workspace: Workspace, side: FileSide): boolean | undefined {
  const { config } = workspace.repository;
  const attribute = diffAttribute(workspace, side);
  if (typeof attribute === "boolean") return !attribute;
  const key = `diff.${driverOf(workspace, side)}.binary`;
  return config.raw(key) === "auto" ? undefined : config.boolean(key);
}

/** Undefined unless the file is so large that it counts as binary without a look. */
async function describeIfBig(
  workspace: Workspace,
  { path, oid }: FileSide,
): Promise<{ oid: ObjectId; size: number } | undefined> {
  const threshold = workspace.repository.config.integer("core.bigfilethreshold") ?? DEFAULT_BIG_FILE;
  if (oid !== undefined) {
    const { size } = workspace.objects.info(oid, path);
    return size > threshold ? { oid, size } : undefined;
  }
  const file = lstatPath(workspace, path);
  // A filter may well make a small blob of a large file.
  if (file === undefined || file.size <= threshold || workspace.converter.plan(path) !== undefined)
    return undefined;
  return { oid: (await hashFile(workspace, path, file.mode, false)).oid, size: file.size };
}

function sizeOf(workspace: Workspace, { path, oid }: FileSide): number {
  return oid === undefined ? (lstatPath(workspace, path)?.size ?? 0) : workspace.objects.info(oid, path).size;
}

function submoduleVersion({ repository }: Workspace, { path, oid: recorded, dirt }: FileSide): Version {
  const oid = recorded ?? nestedHead(repository, path) ?? repository.hash.nullId;
  const bytes = Buffer.from(`Subproject commit ${oid}${dirt ? "-dirty" : ""}\n`);
  return { path, oid, size: bytes.length, isBinary: false, bytes };
}

/** Work-tree content is converted as it would be for the index. `bigFiles` are those above `core.bigFileThreshold`. */
export async function loadVersion(
  workspace: Workspace,
  side: FileSide,
  bigFiles: "unread" | "as-binary" | "as-usual" = "unread",
): Promise<Version> {
  const { hash } = workspace.repository;
  const { pacer } = workspace.context;
  const { path, mode, oid } = side;
  // Every loop over the content of many files comes through here, so this is where they all yield.
  if (pacer.due()) await pacer.pause();
  if (isGitlink(mode)) return submoduleVersion(workspace, side);
  const declared = declaredBinary(workspace, side);
  if (mode === 0)
    return { path, oid: hash.nullId, size: 0, isBinary: declared ?? false, bytes: Buffer.alloc(0) };
  // An intent-to-add entry names the empty blob, which need not have been stored.
  const isEmpty = oid === hash.emptyBlobId;
  if (isSharedProcess() && !isEmpty && sizeOf(workspace, side) > LARGEST_SERVED)
    requireOwnProcess("it compares the content of a file above 1 MiB");
  const big =
    declared === false || isEmpty || bigFiles === "as-usual"
      ? undefined
      : await describeIfBig(workspace, side);
  if (big !== undefined && bigFiles === "unread") return { path, ...big, isBinary: true, bytes: undefined };
  const bytes = isEmpty
    ? Buffer.alloc(0)
    : oid === undefined
      ? await readWorkTreeBlob(workspace, path)
      : workspace.objects.read(oid, path).data;
  const isBinary = declared ?? (big !== undefined || bytes.subarray(0, BYTES_SNIFFED).includes(0));
  return { path, oid: oid ?? hashObject(hash, "blob", bytes), size: bytes.length, isBinary, bytes };
}
