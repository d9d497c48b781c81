import type { Repository } from "../../repository/repository.js";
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
