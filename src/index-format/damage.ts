import type { ByteString } from "../base/bytes.js";

/** Bytes that are not a valid index. The reader that knows the file's name turns this into a `Failure`. */
export class IndexDamage extends Error {
  constructor(readonly problem: ByteString) {
    super(problem);
  }
}
