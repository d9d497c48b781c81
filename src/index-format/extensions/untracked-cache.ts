import { type ByteString, toBuffer } from "../../base/bytes.js";
import { ByteReader } from "../byte-reader.js";
import { uint32Bytes, varintBytes } from "../byte-writer.js";

/*
 * UNTR is `git status`'s memory of untracked files. tsgit never consults it. It reads the header, which is enough
 * to keep the cache, or to empty it so that git fills it again.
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
