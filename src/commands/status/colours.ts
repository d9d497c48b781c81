import { lowerAscii } from "../../base/bytes.js";
import { requireBoolean } from "../../base/setting-values.js";
import type { ConfigEntry } from "../../repository/config/syntax.js";
import type { Repository } from "../../repository/repository.js";
import type { Output } from "../streams/output.js";
import type { Paint, StatusSlot } from "./formats.js";

const DEFAULTS: Readonly<Record<StatusSlot, string>> = {
  added: "green",
  changed: "red",
  unmerged: "red",
  untracked: "red",
  header: "normal",
  localbranch: "green",
  remotebranch: "red",
  nobranch: "red",
};

/** "true" means "auto", as in git. */
export function statusHasColour({ config, context }: Repository, output: Output): boolean {
  const lastOf = (...keys: string[]): ConfigEntry | undefined =>
    config.entries.findLast(({ key }) => keys.includes(key));
  const { key = "", value = "auto" } = lastOf("color.status", "status.color") ?? lastOf("color.ui") ?? {};
  const word = lowerAscii(value ?? "auto");
  if (word === "always" || word === "never") return word === "always";
  return (word === "auto" || requireBoolean(value, key)) && output.wantsColour(context.env);
}

export async function statusPainter({ config }: Repository): Promise<Paint> {
  const { parseColour, RESET } = await import("../../diff/output/palette.js");
  const openings = new Map(
    Object.entries(DEFAULTS).map(([slot, fallback]) => {
      const names = slot === "added" ? [slot, "updated"] : [slot];
      const keys = names.flatMap((name) => [`color.status.${name}`, `status.color.${name}`]);
      return [slot, parseColour(config.entries.findLast(({ key }) => keys.includes(key))?.value ?? fallback)];
    }),
  );
  return (slot, text) => (openings.get(slot) ? openings.get(slot) + text + RESET : text);
}
