import { lowerAscii } from "../../base/bytes.js";
import { requireBoolean } from "../../base/setting-values.js";
import type { Config } from "./config.js";

/** By `color.<command>` or its older spelling, else by `color.ui`. "true" means "auto", as in git. */
export function colourMode({ entries }: Config, command: string): "always" | "never" | "auto" {
  const entry =
    entries.findLast(({ key }) => key === `color.${command}` || key === `${command}.color`) ??
    entries.findLast(({ key }) => key === "color.ui");
  if (entry === undefined) return "auto";
  const word = lowerAscii(entry.value ?? "auto");
  if (word === "always" || word === "never" || word === "auto") return word;
  return requireBoolean(entry.value, entry.key) ? "auto" : "never";
}
