import { typeOf } from "../base/modes.js";
import type { FilePair } from "./file-pair.js";

/** The letter for a pair that is neither a rename nor a copy. */
export function plainStatus({ before, after, unmerged }: FilePair): "A" | "D" | "M" | "T" | "U" {
  if (unmerged) return "U";
  if (before.mode === 0) return "A";
  if (after.mode === 0) return "D";
  return typeOf(before.mode) === typeOf(after.mode) ? "M" : "T";
}
