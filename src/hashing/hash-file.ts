import { lstatSync } from "node:fs";
import { type ByteString, osPath, toBuffer } from "../base/bytes.js";
import { bufferContent, type Content, fileChanged } from "../base/content.js";
import { describeCause, Failure, isMissing, systemCode } from "../base/errors.js";
import { linkTarget } from "../base/files.js";
import type { ObjectId } from "../base/hash.js";
import { isSymlink } from "../base/modes.js";
import { platform } from "../base/platform/current.js";
import { hashBlobContent, type WritableType } from "../objects/object-id.js";
import type { Workspace } from "../workspace/workspace.js";
import { type FileStat, fileStatOf } from "../worktree/file-stat.js";
import { type HashedFile, withRegularFile } from "./regular-file.js";

function readLink(workspace: Workspace, path: ByteString): { target: Buffer; status: FileStat } {
  const absolute = `${workspace.workTree}/${path}`;
  try {
    const status = fileStatOf(lstatSync(osPath(absolute), { bigint: true }));
    if (!isSymlink(status.mode)) throw fileChanged(path);
    return { target: toBuffer(platform.withSlashes(linkTarget(absolute))), status };
  } catch (cause) {
    if (cause instanceof Failure || isMissing(cause) || systemCode(cause) === "EINVAL")
      throw fileChanged(path);
    throw new Failure("IO_ERROR", `readlink("${path}"): ${describeCause(cause)}`, { path, cause });
  }
}

/** Lends `use` what git would store for a file or link that `lstat` gave `mode`. May fail with FILE_CHANGED. */
export function withBlobContent<T>(
  workspace: Workspace,
  { path, mode, storing }: { path: ByteString; mode: number; storing: boolean },
  use: (content: Content, status: FileStat) => Promise<T>,
): Promise<T> {
  if (isSymlink(mode)) {
    const { target, status } = readLink(workspace, path);
    return use(bufferContent(target), status);
  }
  const { converter } = workspace;
  const conversion = converter.plan(path);
  return withRegularFile(workspace.workTree, path, (content, status) =>
    conversion === undefined
      ? use(content, status)
      : converter.convert(path, conversion, content, { storing }, (converted) => use(converted, status)),
  );
}

/** Hashes one file or link on this thread, through any conversion, and stores the blob if asked. */
export async function hashFile(
  workspace: Workspace,
  path: ByteString,
  mode: number,
  storing: boolean,
): Promise<HashedFile> {
  const { pacer } = workspace.context;
  workspace.counters.hashed++;
  return withBlobContent(workspace, { path, mode, storing }, async (content, status) => {
    const oid = storing
      ? await workspace.objectWriter.storeBlob(content, path, pacer)
      : await hashBlobContent(workspace.repository.hash, content, pacer);
    if (storing) workspace.newObjects.add({ path, oid });
    return { ...status, oid };
  });
}

/** Stores an object whose content is in no file. */
export function storeBytes(workspace: Workspace, type: WritableType, bytes: Buffer): ObjectId {
  const oid = workspace.objectWriter.store(type, bytes);
  workspace.newObjects.add({ oid, type, bytes });
  return oid;
}
