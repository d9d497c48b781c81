import { type ByteString, toBuffer } from "../../base/bytes.js";
import { ByteReader } from "../byte-reader.js";
import { uint32Bytes, varintBytes } from "../byte-writer.js";
import { IndexDamage } from "../damage.js";
import { MTIME_AT } from "../entry-layout.js";
import { readBitmap, unpackBitmap } from "../ewah.js";
import { positionsOf } from "../find-entries.js";

/*
 * UNTR is `git status`'s memory of untracked files. tsgit never consults it. It reads only enough to keep
 * the cache, or to spoil what may no longer hold, so that git fills it again.
 */

const STAT_DATA_BYTES = 36;
/** The walk that `git status` makes by default: untracked directories by name, empty ones hidden. */
const DIRECTORIES_BY_NAME = 6;

export interface UntrackedCache {
  /** The work tree and system that the cache holds for. */
  readonly location: ByteString;
  readonly header: Buffer;
  readonly directories: Buffer;
}

export function parseUntrackedCache(data: Buffer, oidSize: number): UntrackedCache {
  const reader = new ByteReader(data, "the UNTR extension");
  const [location] = reader.take(reader.varint()).toString("latin1").split("\0", 1);
  reader.skip(2 * STAT_DATA_BYTES + 4 + 2 * oidSize);
  reader.string();
  const header = data.subarray(0, reader.at);
  if (reader.varint() > reader.remaining || data.at(-1) !== 0) throw reader.damage("is cut short");
  return { location, header, directories: data.subarray(header.length) };
}

export function emptied(cache: UntrackedCache): UntrackedCache {
  return { ...cache, directories: Buffer.alloc(1) };
}

/** Where the stat data of the listed directories lies. It follows their names and three bitmaps. */
function directoryStatData(directories: Buffer): { start: number; end: number } {
  const reader = new ByteReader(directories, "the UNTR extension");
  const count = reader.varint();
  if (count === 0) return { start: 0, end: 0 };
  for (let left = count; left > 0; left--) {
    const untracked = reader.varint();
    reader.varint();
    for (let names = untracked + 1; names > 0; names--) reader.string();
  }
  const [listed] = [readBitmap(reader), readBitmap(reader), readBitmap(reader)];
  const bits = unpackBitmap(listed, count);
  if (bits === undefined) throw reader.damage("covers more directories than it has");
  const start = reader.at;
  reader.skip(positionsOf(bits).length * STAT_DATA_BYTES);
  return { start, end: reader.at };
}

function blankingRacy(
  bytes: Buffer,
  { start, end }: { start: number; end: number },
  racyFrom: number,
): Buffer {
  const copy = Buffer.from(bytes);
  for (let at = start; at < end; at += STAT_DATA_BYTES) {
    if (copy.readUInt32BE(at + MTIME_AT) >= racyFrom) copy.fill(0, at, at + STAT_DATA_BYTES);
  }
  return copy;
}

/** Makes git read again the directories and ignore files whose mtime is `racyFrom` or later. */
export function withoutRacyStatData(cache: UntrackedCache, racyFrom: number): UntrackedCache {
  const reader = new ByteReader(cache.header, "the UNTR extension");
  reader.skip(reader.varint());
  const header = blankingRacy(
    cache.header,
    { start: reader.at, end: reader.at + 2 * STAT_DATA_BYTES },
    racyFrom,
  );
  try {
    return {
      ...cache,
      header,
      directories: blankingRacy(cache.directories, directoryStatData(cache.directories), racyFrom),
    };
  } catch (error) {
    if (error instanceof IndexDamage) return emptied({ ...cache, header });
    throw error;
  }
}

export function newUntrackedCache(
  location: ByteString,
  listsEveryFile: boolean,
  oidSize: number,
): UntrackedCache {
  const header = Buffer.concat([
    Buffer.from(varintBytes(location.length + 1)),
    toBuffer(`${location}\0`),
    Buffer.alloc(2 * STAT_DATA_BYTES),
    uint32Bytes(listsEveryFile ? 0 : DIRECTORIES_BY_NAME),
    Buffer.alloc(2 * oidSize),
    toBuffer(".gitignore\0"),
  ]);
  return { location, header, directories: Buffer.alloc(1) };
}

export function encodeUntrackedCache({ header, directories }: UntrackedCache): Buffer {
  return Buffer.concat([header, directories]);
}
