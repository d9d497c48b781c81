import { type ByteString, compareBytes, toBuffer } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import { ByteReader } from "../byte-reader.js";

/** What a resolved conflict had at stages 1, 2 and 3. */
export type ConflictSides = ({ readonly mode: number; readonly oid: ObjectId } | undefined)[];

/** REUC, by path, in no particular order. */
export type ResolveUndo = Map<ByteString, ConflictSides>;

export function parseResolveUndo(data: Buffer, oidSize: number): ResolveUndo {
  const reader = new ByteReader(data, "the REUC extension");
  const records: ResolveUndo = new Map();
  while (reader.remaining > 0) {
    const path = reader.string();
    const modes = [reader.string(), reader.string(), reader.string()].map((digits) => {
      if (!/^0*[0-7]{1,6}$/.test(digits)) throw reader.damage("has an invalid mode");
      return Number.parseInt(digits, 8);
    });
    records.set(
      path,
      modes.map((mode) => (mode === 0 ? undefined : { mode, oid: reader.take(oidSize).toString("hex") })),
    );
  }
  return records;
}

export function sortedRecords(records: ResolveUndo): [ByteString, ConflictSides][] {
  return [...records].sort(([left], [right]) => compareBytes(left, right));
}

export function encodeResolveUndo(records: ResolveUndo): Buffer {
  return Buffer.concat(
    sortedRecords(records).flatMap(([path, sides]) => [
      toBuffer(`${[path, ...sides.map((side) => (side?.mode ?? 0).toString(8))].join("\0")}\0`),
      Buffer.from(sides.map((side) => side?.oid ?? "").join(""), "hex"),
    ]),
  );
}
