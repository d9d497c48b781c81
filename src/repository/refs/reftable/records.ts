import { type ByteString, fromBuffer } from "../../../base/bytes.js";
import type { ByteReader } from "../../../index-format/byte-reader.js";
import type { LogEntry, RefValue } from "../backend.js";

/** One kind of block, and how to read what follows the key in its records. */
export interface RecordKind<Value> {
  readonly blockType: "r" | "g" | "i";
  readonly readValue: (reader: ByteReader, valueType: number, oidSize: number) => Value;
}

export interface TableRecord<Value> {
  readonly key: ByteString;
  readonly value: Value;
}

const DELETION = 0;
const ONE_OBJECT = 1;
const PEELED_TAG = 2;
const SYMBOLIC = 3;
const LOG_UPDATE = 1;
const TIME_ZONE_SIZE = 2;

/** For numbers that are not needed, and may take all of 64 bits. */
function skipVarint(reader: ByteReader): void {
  while (reader.take(1)[0] & 0x80);
}

function readText(reader: ByteReader): ByteString {
  return fromBuffer(reader.take(reader.varint()));
}

/** Keyed by name. Undefined is a deletion. */
export const REF_RECORDS: RecordKind<RefValue | undefined> = {
  blockType: "r",
  readValue(reader, valueType, oidSize) {
    skipVarint(reader); // The update index
    if (valueType === DELETION) return undefined;
    if (valueType === SYMBOLIC) return { target: readText(reader) };
    if (valueType !== ONE_OBJECT && valueType !== PEELED_TAG)
      throw reader.damage("holds an unknown kind of ref");
    const oid = reader.take(oidSize).toString("hex");
    if (valueType === PEELED_TAG) reader.skip(oidSize);
    return { oid };
  },
};

/** Keyed by name, a NUL, and a number that falls with time. Undefined is a deletion. */
export const LOG_RECORDS: RecordKind<LogEntry | undefined> = {
  blockType: "g",
  readValue(reader, valueType, oidSize) {
    if (valueType === DELETION) return undefined;
    if (valueType !== LOG_UPDATE) throw reader.damage("holds an unknown kind of log entry");
    const before = reader.take(oidSize).toString("hex");
    const after = reader.take(oidSize).toString("hex");
    reader.skip(reader.varint()); // The committer's name
    reader.skip(reader.varint()); // Their address
    skipVarint(reader); // The time
    reader.skip(TIME_ZONE_SIZE);
    return { before, after, message: readText(reader).replace(/\n$/, "") };
  },
};

/** The last key of a block, and where that block starts. */
export const INDEX_RECORDS: RecordKind<number> = { blockType: "i", readValue: (reader) => reader.varint() };
