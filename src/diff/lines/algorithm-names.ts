import { type ByteString, lowerAscii } from "../../base/bytes.js";
import type { LineOptions } from "./compare.js";

export const ALGORITHM_NAMES: readonly string[] = ["myers", "default", "minimal", "patience", "histogram"];

export function algorithmNamed(value: ByteString): Pick<LineOptions, "algorithm" | "minimal"> | undefined {
  const name = lowerAscii(value);
  if (!ALGORITHM_NAMES.includes(name)) return undefined;
  return {
    algorithm: name === "patience" || name === "histogram" ? name : "myers",
    minimal: name === "minimal",
  };
}
