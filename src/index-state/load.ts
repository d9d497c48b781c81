import type { ByteString } from "../base/bytes.js";
import { statIfExists, touch } from "../base/files.js";
import type { ObjectId } from "../base/hash.js";
import { loadNative } from "../base/native.js";
import { EntryTable } from "../index-format/entry-table.js";
import { mergeSplitIndex } from "../index-format/extensions/split-index.js";
import { type IndexFile, parseIndex, verifyChecksum } from "../index-format/parse.js";
import type { ObjectStore } from "../objects/object-store.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import type { Repository } from "../repository/repository.js";
import { corruptIndex, type IndexBytes, readIndexBytes, reportingDamage } from "./index-file.js";
import type { IndexState, SharedIndex } from "./index-state.js";
import { adoptMonitorRecord } from "./monitor-marks.js";
import { defaultIndexVersion } from "./settings.js";
import { revealPresentFiles } from "./sparse-checkout.js";

/** Later than any entry: with no index file, nothing is racy. */
const NO_INDEX_MTIME = 0xffffffff;

interface ReadFile extends IndexBytes {
  readonly path: ByteString;
  readonly parsed: IndexFile;
}

export function sharedIndexPath({ folder, id }: Pick<SharedIndex, "folder" | "id">): ByteString {
  return `${folder}/sharedindex.${id}`;
}

function readIndexFile(repository: Repository, path: ByteString): ReadFile | undefined {
  const native = loadNative(repository.context.env);
  const file = readIndexBytes(path, native);
  if (file === undefined) return undefined;
  const parsed = reportingDamage(path, repository.indexPath, () =>
    parseIndex(file.bytes, repository.hash.size, native),
  );
  return { ...file, path, parsed };
}

/** The shared part lies in the git directory, or beside an index that is another repository's. */
function findSharedIndex({ gitDir, indexPath }: Repository, id: ObjectId): ByteString | undefined {
  const folders = [gitDir, withoutClosingSlash(directoryAbove(indexPath))];
  return folders.find((folder) => statIfExists(sharedIndexPath({ folder, id })) !== undefined);
}

/** Undefined if it is missing. */
function readSharedIndex(
  repository: Repository,
  id: ObjectId,
): (ReadFile & { folder: ByteString }) | undefined {
  const folder = findSharedIndex(repository, id);
  if (folder === undefined) return undefined;
  const path = sharedIndexPath({ folder, id });
  // Shared indexes expire by their mtime, whether or not an index still needs them.
  touch(path);
  const file = readIndexFile(repository, path);
  if (file === undefined) return undefined;
  if (file.parsed.link !== undefined || file.bytes.subarray(-repository.hash.size).toString("hex") !== id) {
    throw corruptIndex(path, "it is not the shared index that its name promises", repository.indexPath);
  }
  return { ...file, folder };
}

function emptyIndex(repository: Repository): IndexState {
  const entries = EntryTable.empty(repository.hash.size);
  const index = stateOf({ version: defaultIndexVersion(repository), entries }, NO_INDEX_MTIME, () => {});
  adoptMonitorRecord(repository, index, undefined);
  return index;
}

function stateOf(file: IndexFile, mtimeSeconds: number, verify: () => void): IndexState {
  return {
    entries: file.entries,
    marks: new Uint8Array(file.entries.count),
    version: file.version,
    racyFrom: mtimeSeconds,
    lockedAt: 0,
    cacheTree: file.cacheTree,
    resolveUndo: file.resolveUndo ?? new Map(),
    untrackedCache: file.untrackedCache,
    monitor: undefined,
    split: undefined,
    sparse: file.sparse ?? false,
    hasUnreadExtension: file.hasUnknown || file.unreadable !== undefined,
    changed: false,
    verifyChecksum: verify,
  };
}

/** Returns the name of the shared index instead, if that is missing. */
function assemble(repository: Repository, own: ReadFile): IndexState | ObjectId {
  const { hash, indexPath, context } = repository;
  const { link, cachedEntryCount = -1, unreadable } = own.parsed;
  const unverified = [own];
  let { entries } = own.parsed;
  let shared: SharedIndex | undefined;
  if (link !== undefined) {
    if (link.sharedId !== hash.nullId) {
      const file = readSharedIndex(repository, link.sharedId);
      if (file === undefined) return link.sharedId;
      unverified.push(file);
      shared = { id: link.sharedId, folder: file.folder, entries: file.parsed.entries };
    }
    entries = mergeSplitIndex(
      link,
      entries,
      shared?.entries ?? EntryTable.empty(hash.size),
      loadNative(context.env),
    );
  }
  const index = stateOf({ ...own.parsed, entries }, own.mtimeSeconds, () => {
    for (; unverified.length > 0; unverified.pop()) {
      const { path, bytes } = unverified[unverified.length - 1];
      reportingDamage(path, indexPath, () => verifyChecksum(bytes, hash));
    }
  });
  const coversTooMuch = cachedEntryCount > entries.count;
  if (coversTooMuch) index.cacheTree = undefined;
  // An extension that makes no sense can be done without, unless the file was damaged after it was written.
  if (unreadable || coversTooMuch) index.verifyChecksum();
  if (unreadable?.has("REUC")) context.warn("ignoring the index's invalid record of resolved conflicts");
  index.split = link && { shared };
  adoptMonitorRecord(repository, index, own.parsed.monitor);
  return index;
}

/** A missing file is an empty index. `objects` is asked for only if sparse directories must be opened. */
export function loadIndex(repository: Repository, objects: () => ObjectStore): IndexState {
  const { indexPath } = repository;
  // A writer may replace the index and remove its shared part between our two reads, so the same must be missed twice.
  for (let missed: ObjectId | undefined; ; ) {
    const own = readIndexFile(repository, indexPath);
    const index = own
      ? reportingDamage(indexPath, indexPath, () => assemble(repository, own))
      : emptyIndex(repository);
    if (typeof index !== "string") {
      revealPresentFiles(repository, index, objects);
      return index;
    }
    if (index === missed)
      throw corruptIndex(
        sharedIndexPath({ folder: repository.gitDir, id: index }),
        "the shared index is missing",
        indexPath,
      );
    missed = index;
  }
}
