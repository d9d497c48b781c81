import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import type { SubmoduleDirt } from "../stat/submodules.js";

/** One version of a file. */
export interface FileSide {
  readonly path: ByteString;
  /** 0 when the file does not exist on this side. */
  readonly mode: number;
  /** Undefined when the file does not exist, or is in the work tree and has not been hashed. */
  readonly oid: ObjectId | undefined;
  readonly dirt?: SubmoduleDirt;
}

/** The index's version of a file and the work tree's, before renames are found or options filter them. */
export interface FilePair {
  readonly before: FileSide;
  readonly after: FileSide;
  /** The pair only announces a conflict: `before` is absent and `after` has the work tree's mode. */
  readonly unmerged?: boolean;
}
