import { type ByteString, toBuffer } from "../../base/bytes.js";
import { ByteReader } from "../byte-reader.js";
import { uint32Bytes } from "../byte-writer.js";
import { encodeBitmap, type PackedBitmap, readBitmap } from "../ewah.js";

/** FSMN: as of the monitor's `token`, every entry was clean except those in `unchecked`, by position. */
export interface MonitorRecord {
  readonly token: ByteString;
  readonly unchecked: PackedBitmap;
}

export function parseMonitorRecord(data: Buffer): MonitorRecord {
  const reader = new ByteReader(data, "the FSMN extension");
  const version = reader.uint32();
  if (version !== 1 && version !== 2) throw reader.damage(`has the unknown version ${version}`);
  const token = version === 1 ? String(reader.take(8).readBigUInt64BE()) : reader.string();
  if (reader.uint32() !== reader.remaining) throw reader.damage("has a bitmap of the wrong size");
  const unchecked = readBitmap(reader);
  reader.expectEnd();
  return { token, unchecked };
}

export function encodeMonitorRecord(token: ByteString, unchecked: Uint8Array): Buffer {
  const bitmap = encodeBitmap(unchecked);
  return Buffer.concat([uint32Bytes(2), toBuffer(`${token}\0`), uint32Bytes(bitmap.length), bitmap]);
}
