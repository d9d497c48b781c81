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
import { knownResultOf, reportResult } from "./filtered-file.js";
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

/**
 * Lends `use` what git would store for a file or link that `lstat` gave `mode`. May fail with FILE_CHANGED.
 * A caller that wants only the blob's name gives `useName` too, which is called instead if that is known.
 */
export function withBlobContent<T>(
  workspace: Workspace,
  { path, mode, storing }: { path: ByteString; mode: number; storing: boolean },
  use: (content: Content, status: FileStat) => Promise<T>,
  useName?: (oid: ObjectId, status: FileStat) => T,
): Promise<T> {
  if (isSymlink(mode)) {
    const { target, status } = readLink(workspace, path);
    return use(bufferContent(target), status);
  }
  const { converter } = workspace;
  const conversion = converter.plan(path);
  return withRegularFile(workspace.workTree, path, async (content, status) => {
    if (conversion === undefined) return use(content, status);
    const filtered = conversion.runsFilter && !storing ? { path, conversion, status } : undefined;
    const known = filtered && knownResultOf(workspace, filtered);
    if (known && useName) return useName(known.oid, status);
    if (known?.blob) return use(bufferContent(known.blob), status);
    return converter.convert(path, conversion, content, { storing }, async (converted, { hasHadTrouble }) => {
      if (filtered && !hasHadTrouble) await reportResult(workspace, filtered, converted);
      return use(converted, status);
    });
  });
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
  const hash = async (content: Content, status: FileStat): Promise<HashedFile> => {
    const oid = storing
      ? await workspace.objectWriter.storeBlob(content, path, pacer)
      : await hashBlobContent(workspace.repository.hash, content, pacer);
    if (storing) workspace.newObjects.add({ path, oid });
    return { ...status, oid };
  };
  return withBlobContent(workspace, { path, mode, storing }, hash, (oid, status) => ({ ...status, oid }));
}

/** Stores an object whose content is in no file. */
export function storeBytes(workspace: Workspace, type: WritableType, bytes: Buffer): ObjectId {
  const oid = workspace.objectWriter.store(type, bytes);
  workspace.newObjects.add({ oid, type, bytes });
  return oid;
}
