import { constants } from "node:buffer";
import { type ByteString, toBuffer } from "../base/bytes.js";
import { type Content, contentBytes } from "../base/content.js";
import { Failure } from "../base/errors.js";
import type { HashAlgorithm, ObjectId } from "../base/hash.js";
import { isDirectory, isGitlink, isRegular, isSymlink } from "../base/modes.js";
import { LEAVE_FILE_OUT, requireOwnProcess } from "../base/own-process.js";
import { tooLarge } from "../base/whole-file.js";
import { withBlobContent } from "../hashing/hash-file.js";
import { retryingOnChange } from "../hashing/hash-paths.js";
import { hashBlobContent, hashObject } from "../objects/object-id.js";
import { LARGEST_OBJECT } from "../objects/reading/stored-object.js";
import { nestedHead } from "../repository/nested.js";
import { fullPath } from "../repository/repository.js";
import { lstatPath } from "../workspace/lstat-path.js";
import type { Workspace } from "../workspace/workspace.js";
import { RealDirectories } from "../worktree/real-directories.js";
import { recordedMode } from "../worktree/stat-settings.js";
import { diffAttribute, driverOf, driverSetting } from "./drivers/drivers.js";
import type { FileSide } from "./file-pair.js";

const BYTES_SNIFFED = 8000;
const DEFAULT_BIG_FILE = 512 << 20;
/** Any part of a text must fit in a string. */
export const LARGEST_TEXT: number = constants.MAX_STRING_LENGTH;
/** Content is read and searched in one piece, so in the server a larger file would hold up other calls. */
const LARGEST_SERVED = 1 << 20;

/** What content is wanted for. A *big* file is one above `core.bigFileThreshold`. */
export type Purpose =
  /** Its lines, unless it is binary or big. */
  | "diff"
  /** Its lines, unless it is binary. */
  | "check"
  /** Its lines in any case. */
  | "text"
  /** Its lines; or if it is binary or big, its bytes. */
  | "binary-patch"
  | "bytes";

/** The content of one side of a pair. */
export interface Version {
  readonly path: ByteString;
  /** The side's, unless its file has changed since the scan. 0 if there is no file. */
  readonly mode: number;
  /** All zeros for a side that does not exist. */
  readonly oid: ObjectId;
  readonly size: number;
  readonly isBinary: boolean;
  /** Undefined if it is large and was left unread. */
  readonly bytes: Buffer | undefined;
}

/** Most forms of output show no object name, so a file is hashed only when its name is asked for. */
class ReadVersion implements Version {
  readonly size: number;

  constructor(
    readonly path: ByteString,
    readonly mode: number,
    readonly bytes: Buffer,
    readonly isBinary: boolean,
    private name: ObjectId | HashAlgorithm,
  ) {
    this.size = bytes.length;
  }

  get oid(): ObjectId {
    if (typeof this.name !== "string") this.name = hashObject(this.name, "blob", this.bytes);
    return this.name;
  }
}

export function tooLargeToCompare(path: ByteString, problem = "it is larger than 512 MiB"): Failure {
  return new Failure("LIMIT_EXCEEDED", `'${path}' is too large to compare as text: ${problem}`, { path });
}

function looksBinary(bytes: Buffer): boolean {
  return bytes.subarray(0, BYTES_SNIFFED).includes(0);
}

function declaredBinary(workspace: Workspace, side: FileSide): boolean | undefined {
  const { config } = workspace.repository;
  const attribute = diffAttribute(workspace, side);
  if (typeof attribute === "boolean") return !attribute;
  const key = `diff.${driverOf(workspace, side)}.binary`;
  return config.raw(key) === "auto" ? undefined : config.boolean(key);
}

/** What can be told of a side from its size, before it is read. `isBinary` is undefined if only a look can tell. */
function judgeBySize(
  workspace: Workspace,
  side: FileSide,
  size: number,
  purpose: Purpose,
): { isBinary: boolean | undefined; isWanted: boolean } {
  const { path, oid, mode } = side;
  const declared = declaredBinary(workspace, side);
  const isBig =
    (purpose === "diff" || purpose === "binary-patch") &&
    declared !== false &&
    size > (workspace.repository.config.integer("core.bigfilethreshold") ?? DEFAULT_BIG_FILE) &&
    // Git goes by the content of a file that it converts.
    (oid !== undefined || isSymlink(mode) || workspace.converter.plan(path) === undefined);
  if (purpose === "binary-patch" && size > LARGEST_OBJECT) throw tooLarge(`'${path}'`, LARGEST_OBJECT, path);
  const isWanted = purpose === "bytes" || purpose === "binary-patch" || (!isBig && size <= LARGEST_TEXT);
  return { isBinary: isBig || declared, isWanted };
}

function checkIsServed({ repository }: Workspace, { path }: FileSide, size: number): void {
  if (size > LARGEST_SERVED)
    requireOwnProcess("it compares the content of a file above 1 MiB", {
      path: fullPath(repository, path),
      cure: LEAVE_FILE_OUT,
    });
}

function submoduleVersion({ repository }: Workspace, { path, mode, oid: recorded, dirt }: FileSide): Version {
  const oid = recorded ?? nestedHead(repository, path) ?? repository.hash.nullId;
  return new ReadVersion(
    path,
    mode,
    Buffer.from(`Subproject commit ${oid}${dirt ? "-dirty" : ""}\n`),
    false,
    oid,
  );
}

function emptyVersion(workspace: Workspace, side: FileSide): Version {
  const { path, mode, oid = workspace.repository.hash.nullId } = side;
  return new ReadVersion(path, mode, Buffer.alloc(0), declaredBinary(workspace, side) ?? false, oid);
}

function blobVersion(workspace: Workspace, side: FileSide, oid: ObjectId, purpose: Purpose): Version {
  const { path, mode } = side;
  const { size } = workspace.objects.info(oid, path);
  checkIsServed(workspace, side, size);
  const { isBinary, isWanted } = judgeBySize(workspace, side, size, purpose);
  if (!isWanted && (isBinary !== undefined || purpose === "text"))
    return { path, mode, oid, size, isBinary: isBinary ?? false, bytes: undefined };
  const { data } = workspace.objects.read(oid, path);
  return new ReadVersion(path, mode, data, isBinary ?? looksBinary(data), oid);
}

async function contentVersion(
  workspace: Workspace,
  side: FileSide,
  content: Content,
  purpose: Purpose,
): Promise<Version> {
  const { path, mode } = side;
  const { size } = content;
  const { hash, context } = workspace.repository;
  const judged = judgeBySize(workspace, side, size, purpose);
  if (judged.isWanted) {
    const bytes = await contentBytes(content, path, context.pacer);
    return new ReadVersion(path, mode, bytes, judged.isBinary ?? looksBinary(bytes), hash);
  }
  const [opening] = content.chunks();
  const isBinary = judged.isBinary ?? looksBinary(opening);
  if ((purpose === "text" || !isBinary) && driverSetting(workspace, side, "textconv") === undefined)
    throw tooLargeToCompare(path);
  workspace.counters.hashed++;
  return {
    path,
    mode,
    oid: await hashBlobContent(hash, content, context.pacer),
    size,
    isBinary,
    bytes: undefined,
  };
}

/** Goes by what is at the path now. Behind a slow reader of the output, the scan may have been long ago. */
async function fileVersion(workspace: Workspace, scanned: FileSide, purpose: Purpose): Promise<Version> {
  const { path } = scanned;
  const { workTree, repository, statSettings } = workspace;
  const file = new RealDirectories(workTree).obstacleTo(path) ? undefined : lstatPath(workspace, path);
  if (file === undefined || (isDirectory(file.mode) && nestedHead(repository, path) === undefined))
    return emptyVersion(workspace, { path, mode: 0, oid: undefined });
  const side = { path, mode: recordedMode(statSettings, file.mode, scanned.mode), oid: undefined };
  if (isGitlink(side.mode)) return submoduleVersion(workspace, side);
  if (!isRegular(file.mode) && !isSymlink(file.mode))
    throw new Failure("IO_ERROR", `cannot read '${path}': unsupported file type`, { path });
  // The server never reads a file that has a filter, and knows only small results of one.
  if (isSymlink(file.mode) || !workspace.converter.plan(path)?.runsFilter)
    checkIsServed(workspace, side, file.size);
  return withBlobContent(workspace, { path, mode: file.mode, storing: false }, (content) =>
    contentVersion(workspace, side, content, purpose),
  );
}

/** The addon writes here. */
const modeFound = new Uint32Array(1);

/** The same by way of the addon, for a small file that needs no conversion. Undefined for any other. */
function plainFileVersion(workspace: Workspace, scanned: FileSide, purpose: Purpose): Version | undefined {
  const { native, workTree } = workspace;
  const { path } = scanned;
  if (native === undefined || !isRegular(scanned.mode) || workspace.converter.plan(path) !== undefined)
    return undefined;
  const bytes = native.readPlainFile({
    path: toBuffer(`${workTree}/${path}\0`),
    rootLength: workTree.length + 1,
    largest: LARGEST_SERVED,
    mode: modeFound,
  });
  if (bytes === undefined) return undefined;
  const mode = recordedMode(workspace.statSettings, modeFound[0], scanned.mode);
  const isBinary = judgeBySize(workspace, scanned, bytes.length, purpose).isBinary ?? looksBinary(bytes);
  return new ReadVersion(path, mode, bytes, isBinary, workspace.repository.hash);
}

/** Work-tree content is converted as it would be for the index. A file that changes as it is read is read again. */
export async function loadVersion(
  workspace: Workspace,
  side: FileSide,
  purpose: Purpose = "diff",
): Promise<Version> {
  const { pacer } = workspace.context;
  const { mode, oid } = side;
  // Every loop over the content of many files comes through here, so this is where they all yield.
  if (pacer.due()) await pacer.pause();
  if (isGitlink(mode)) return submoduleVersion(workspace, side);
  // An intent-to-add entry names the empty blob, which need not have been stored.
  if (mode === 0 || oid === workspace.repository.hash.emptyBlobId) return emptyVersion(workspace, side);
  if (oid !== undefined) return blobVersion(workspace, side, oid, purpose);
  return (
    plainFileVersion(workspace, side, purpose) ??
    retryingOnChange(() => fileVersion(workspace, side, purpose))
  );
}
