import { Failure } from "../base/errors.js";
import { digest, type HashAlgorithm } from "../base/hash.js";
import type { Native } from "../base/native.js";
import { ByteReader } from "./byte-reader.js";
import { type EntryRegion, locateEntries, locateUnorderedEntries } from "./check-entries.js";
import { IndexDamage } from "./damage.js";
import { FIRST_ENTRY_AT, OID_AT } from "./entry-layout.js";
import type { EntryTable } from "./entry-table.js";
import { checkCacheTree } from "./extensions/cache-tree.js";
import { type MonitorRecord, parseMonitorRecord } from "./extensions/fsmonitor.js";
import { parseResolveUndo, type ResolveUndo } from "./extensions/resolve-undo.js";
import { parseSplitLink, type SplitLink } from "./extensions/split-index.js";
import { parseUntrackedCache, type UntrackedCache } from "./extensions/untracked-cache.js";
import { expandPaths } from "./path-compression.js";

export const SIGNATURE = "DIRC";
export const OLDEST_VERSION = 2;
export const NEWEST_VERSION = 4;

interface Extensions {
  cacheTree?: Buffer;
  /** How many entries the cached root tree covers; negative when it has been invalidated. */
  cachedEntryCount?: number;
  resolveUndo?: ResolveUndo;
  untrackedCache?: UntrackedCache;
  monitor?: MonitorRecord;
  link?: SplitLink;
  sparse?: boolean;
  /** The signatures of the optional extensions that made no sense. As in git, they count as absent. */
  unreadable?: Set<string>;
  /** An optional extension is none of git's own. */
  hasUnknown?: boolean;
}

/** One index file. With a `link`, its entries mean something only beside the shared index. */
export interface IndexFile extends Readonly<Extensions> {
  readonly version: number;
  readonly entries: EntryTable;
}

/** Checks the structure, but not the checksum. Throws `IndexDamage`. */
export function parseIndex(file: Buffer, oidSize: number, native: Native | undefined): IndexFile {
  if (file.length < FIRST_ENTRY_AT + oidSize) throw new IndexDamage("index file smaller than expected");
  if (file.toString("latin1", 0, 4) !== SIGNATURE) {
    throw new IndexDamage(`bad signature 0x${file.readUInt32LE(0).toString(16).padStart(8, "0")}`);
  }
  const version = file.readUInt32BE(4);
  if (version < OLDEST_VERSION || version > NEWEST_VERSION)
    throw new IndexDamage(`bad index version ${version}`);
  const bytes = file.subarray(0, -oidSize);
  const count = file.readUInt32BE(8);
  if (count * (OID_AT + oidSize + 4) > bytes.length)
    throw new IndexDamage(`it is too short for ${count} entries`);

  const expanded = version === 4 ? expandPaths({ bytes, count, oidSize }, native) : undefined;
  const region = { bytes: expanded?.bytes ?? bytes, count, oidSize, version };
  const withExtensions = (entries: EntryTable): IndexFile => {
    const reader = new ByteReader(bytes, "an extension", expanded?.end ?? entries.offsets[count]);
    return { version, entries, ...parseExtensions(reader, oidSize, native) };
  };
  return parseOrderedOrSplit(region, native, withExtensions);
}

/** Only the extensions, which come last, tell whether entries without a path or an order are in place. */
function parseOrderedOrSplit(
  region: EntryRegion,
  native: Native | undefined,
  withExtensions: (entries: EntryTable) => IndexFile,
): IndexFile {
  let entries: EntryTable;
  try {
    entries = locateEntries(region, native);
  } catch (damage) {
    try {
      const file = withExtensions(locateUnorderedEntries(region));
      if (file.link !== undefined) return file;
    } catch {
      // The first report is the more exact one.
    }
    throw damage;
  }
  return withExtensions(entries);
}

function parseExtensions(reader: ByteReader, oidSize: number, native: Native | undefined): Extensions {
  const found: Extensions = {};
  while (reader.remaining > 0) {
    const signature = reader.take(4).toString("latin1");
    const data = reader.take(reader.uint32());
    try {
      Object.assign(found, parseExtension(signature, data, oidSize, native));
    } catch (error) {
      if (!(error instanceof IndexDamage && isOptional(signature))) throw error;
      found.unreadable ??= new Set();
      found.unreadable.add(signature);
    }
  }
  return found;
}

function parseExtension(
  signature: string,
  data: Buffer,
  oidSize: number,
  native: Native | undefined,
): Extensions {
  switch (signature) {
    case "TREE":
      return { cachedEntryCount: checkCacheTree(data, oidSize, native), cacheTree: data };
    case "REUC":
      return { resolveUndo: parseResolveUndo(data, oidSize) };
    case "UNTR":
      return { untrackedCache: parseUntrackedCache(data, oidSize) };
    case "FSMN":
      return { monitor: parseMonitorRecord(data) };
    case "link":
      return { link: parseSplitLink(data, oidSize) };
    case "sdir":
      return { sparse: true };
    default:
      checkDroppable(signature);
      return signature === "IEOT" || signature === "EOIE" ? {} : { hasUnknown: true };
  }
}

function isOptional(signature: string): boolean {
  return signature[0] >= "A" && signature[0] <= "Z";
}

function checkDroppable(signature: string): void {
  if (isOptional(signature)) return;
  if (!/^[!-~]{4}$/.test(signature)) throw new IndexDamage("an extension has no valid signature");
  throw new Failure("UNSUPPORTED", `index uses ${signature} extension, which we do not understand`);
}

/** A checksum of all zeros (`index.skipHash`) passes. */
export function verifyChecksum(file: Buffer, hash: HashAlgorithm): void {
  const stored = file.subarray(-hash.size);
  if (stored.every((byte) => byte === 0)) return;
  if (!stored.equals(digest(hash, file.subarray(0, -hash.size))))
    throw new IndexDamage("bad index file checksum");
}
