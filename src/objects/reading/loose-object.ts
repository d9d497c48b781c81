import {
  inflateExactly,
  inflateOpening,
  ObjectDamage,
  type ObjectInfo,
  type ObjectType,
  type StoredObject,
} from "./stored-object.js";

/** `file` need hold only the start of a loose object. */
export function looseObjectInfo(file: Buffer): ObjectInfo & { headerSize: number } {
  const [header, type, size] =
    /^(commit|tree|blob|tag) (0|[1-9]\d*)\0/.exec(inflateOpening(file).toString("latin1", 0, 32)) ?? [];
  if (header === undefined) throw new ObjectDamage("its header is invalid");
  return { type: type as ObjectType, size: Number(size), headerSize: header.length };
}

export function parseLooseObject(file: Buffer): StoredObject {
  const { type, size, headerSize } = looseObjectInfo(file);
  const whole = inflateExactly(file, headerSize + size);
  if (whole === undefined) throw new ObjectDamage("it is cut short");
  return { type, data: whole.subarray(headerSize) };
}
