import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { ObjectId } from "../../base/hash.js";

/** An object, or for a symbolic ref the name of another ref. */
export type RefValue = { readonly oid: ObjectId } | { readonly target: ByteString };

export interface LogEntry {
  readonly before: ObjectId;
  readonly after: ObjectId;
  readonly message: ByteString;
}

/** The refs kept in one folder. What is there but cannot be read is a failure, never absent. */
export interface RefBackend {
  read(name: ByteString): RefValue | undefined;
  /** The refs whose names start with `prefix`, which ends in a slash. */
  list(prefix: ByteString): Map<ByteString, RefValue>;
  /** The latest entry first. */
  log(name: ByteString): Iterable<LogEntry>;
  /** A log whose entries have all expired still exists. */
  hasLog(name: ByteString): boolean;
}

/** Damage to one ref, which git often passes over. Damage to a file of many refs stops git too. */
export class BrokenRef extends Failure {
  constructor(name: ByteString, problem: ByteString) {
    super("REF_CORRUPT", `broken ref ${name}: ${problem}`);
  }
}
