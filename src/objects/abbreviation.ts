import { lowerAscii } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import type { Config } from "../repository/config/config.js";
import type { ObjectStore } from "./object-store.js";

export const SHORTEST_ABBREVIATION = 4;
const SHORTEST_DEFAULT = 7;

/** `core.abbrev`. Left on "auto", it has one digit for every two bits in the number of packed objects. */
export function defaultAbbreviation(objects: ObjectStore, config: Config): number {
  const digits = objects.hash.size * 2;
  const word = lowerAscii(config.string("core.abbrev") ?? "auto");
  if (word === "auto")
    return Math.max(Math.ceil(objects.files.packedCount.toString(2).length / 2), SHORTEST_DEFAULT);
  const length = /^(?:no|off|false|)$/.test(word) ? digits : (config.integer("core.abbrev") ?? digits);
  if (length < SHORTEST_ABBREVIATION || length > digits)
    throw new Failure("INVALID_CONFIG", `abbrev length out of range: ${length}`);
  return length;
}

/** The shortest start of the name, of at least `length` digits, that no other object has. */
export function abbreviate(objects: ObjectStore, oid: ObjectId, length: number): string {
  if (length >= oid.length) return oid;
  let short = oid.slice(0, length);
  for (const other of objects.files.namesAround(oid)) {
    while (other.length === oid.length && other !== oid && other.startsWith(short))
      short = oid.slice(0, short.length + 1);
  }
  return short;
}

/** The one object whose name starts so. */
export function expandAbbreviation(objects: ObjectStore, prefix: string): ObjectId | undefined {
  return objects.files.search(() => {
    const [match, rival] = new Set(
      objects.files
        .namesAround(prefix)
        .filter((oid) => oid.startsWith(prefix) && oid.length === objects.hash.size * 2),
    );
    if (rival !== undefined) throw new Failure("INVALID_ARGUMENT", `short object ID ${prefix} is ambiguous`);
    return match;
  });
}
