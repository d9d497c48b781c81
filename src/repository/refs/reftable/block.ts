import type { ByteString } from "../../../base/bytes.js";
import { ByteReader } from "../../../index-format/byte-reader.js";
import type { RecordKind, TableRecord } from "./records.js";

const RESTART_SIZE = 3;
const RESTART_COUNT_SIZE = 2;
/** Keys build on each other, so without a limit a small block could spell gigabytes of them. */
const LONGEST_KEY = 1 << 14;

/** Records, then the offsets of "restarts": the records whose key is spelled in full. */
export interface Block {
  /** Inflated, and without padding. */
  readonly bytes: Buffer;
  readonly firstRecord: number;
  readonly oidSize: number;
}

function readKey(reader: ByteReader, previous: ByteString): { key: ByteString; valueType: number } {
  const shared = reader.varint();
  const lengthAndType = reader.varint();
  const key = previous.slice(0, shared) + reader.take(lengthAndType >>> 3).toString("latin1");
  if (shared > previous.length || key.length > LONGEST_KEY) throw reader.damage("holds an impossible name");
  if (key <= previous) throw reader.damage("is out of order");
  return { key, valueType: lengthAndType & 7 };
}

/** A reader of the block's records, placed at the last restart that is not after `wanted`. */
function readerNear({ bytes, firstRecord }: Block, wanted: ByteString): ByteReader {
  const count = bytes.readUInt16BE(bytes.length - RESTART_COUNT_SIZE);
  const restarts = bytes.length - RESTART_COUNT_SIZE - count * RESTART_SIZE;
  const reader = new ByteReader(bytes.subarray(0, restarts), "a block");
  if (count === 0 || restarts <= firstRecord) throw reader.damage("has no records");
  let start = firstRecord;
  for (let low = 0, high = count; low < high; ) {
    const middle = (low + high) >>> 1;
    const offset = bytes.readUIntBE(restarts + middle * RESTART_SIZE, RESTART_SIZE);
    reader.at = offset;
    if (readKey(reader, "").key > wanted) high = middle;
    else [low, start] = [middle + 1, offset];
  }
  reader.at = start;
  return reader;
}

/** The block's records in order, from the key `wanted` or the first after it. */
export function* recordsFrom<Value>(
  block: Block,
  kind: RecordKind<Value>,
  wanted: ByteString,
): Iterable<TableRecord<Value>> {
  const reader = readerNear(block, wanted);
  for (let previous = ""; reader.remaining > 0; ) {
    const { key, valueType } = readKey(reader, previous);
    const value = kind.readValue(reader, valueType, block.oidSize);
    if (key >= wanted) yield { key, value };
    previous = key;
  }
}
