import zlib from "node:zlib";

const POLYNOMIAL = 0xedb88320;
let table: Int32Array | undefined;
let quickest: typeof portableCrc32 | undefined;

function remainderOf(byte: number): number {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
  return remainder;
}

/** For Node before 20.15, whose zlib does not offer it. */
export function portableCrc32(bytes: Uint8Array): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => remainderOf(byte));
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

export function crc32(bytes: Uint8Array): number {
  quickest ??= zlib.crc32 ?? portableCrc32;
  return quickest(bytes);
}
