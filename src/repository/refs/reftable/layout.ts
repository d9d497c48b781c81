import type { ByteSource } from "../../../base/byte-source.js";
import { portableCrc32 } from "../../../base/crc32.js";
import type { HashAlgorithm } from "../../../base/hash.js";
import { ByteReader } from "../../../index-format/byte-reader.js";

const SHORT_HEADER_SIZE = 24;
const HASH_IDS = { sha1: "sha1", sha256: "s256" } as const;
/** Five positions and a checksum, which follow a copy of the header. */
const FOOTER_FIELDS_SIZE = 44;
const OBJECT_ID_LENGTH_BITS = 5n;

/** A run of blocks of one type, and then its index if it has one. */
export interface Section {
  readonly start: number;
  /** Where the top level of the index starts, or 0. */
  readonly index: number;
  readonly end: number;
}

export interface Layout {
  readonly headerSize: number;
  /** What a padded block fills. */
  readonly blockSize: number;
  readonly refs: Section;
  readonly logs: Section;
}

/** What the header and the footer of a table of `size` bytes say. */
export function readLayout(source: ByteSource, size: number, hash: HashAlgorithm): Layout {
  const opening = source(0, SHORT_HEADER_SIZE + HASH_IDS.sha1.length + 1);
  const header = new ByteReader(opening, "its header");
  const magic = header.take(SHORT_HEADER_SIZE).toString("latin1", 0, 5);
  if (magic !== "REFT\x01" && magic !== "REFT\x02")
    throw header.damage("has an unknown signature or version");
  const hashId = magic === "REFT\x01" ? HASH_IDS.sha1 : header.take(HASH_IDS.sha1.length).toString("latin1");
  if (hashId !== HASH_IDS[hash.name]) throw header.damage(`is not for ${hash.name}`);
  const headerSize = header.at;

  const footerSize = headerSize + FOOTER_FIELDS_SIZE;
  const end = size - footerSize;
  const closing = source(Math.max(end, headerSize), footerSize);
  const footer = new ByteReader(closing, "its footer");
  if (!footer.take(headerSize).equals(opening.subarray(0, headerSize))) throw footer.damage("is missing");
  const [refIndex, objects, , logs, logIndex] = [0n, OBJECT_ID_LENGTH_BITS, 0n, 0n, 0n].map((shift) =>
    Number(footer.take(8).readBigUInt64BE() >> shift),
  );
  // The portable one spares loading zlib.
  if (portableCrc32(closing.subarray(0, footer.at)) !== footer.uint32())
    throw footer.damage("has a wrong checksum");
  if (Math.max(refIndex, objects, logs, logIndex) >= end) throw footer.damage("points outside the file");

  // Position 0 means "none", except in a table that opens with its logs.
  const hasOnlyLogs = opening.toString("latin1", headerSize, headerSize + 1) === "g";
  const isEmpty = end === headerSize;
  return {
    headerSize,
    blockSize: opening.readUIntBE(5, 3),
    refs: { start: 0, index: refIndex, end: isEmpty || hasOnlyLogs ? 0 : objects || logs || end },
    logs: { start: logs, index: logIndex, end: logs > 0 || hasOnlyLogs ? end : 0 },
  };
}
