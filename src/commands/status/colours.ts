import { configuredColour, RESET } from "../../repository/config/colour.js";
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

export function statusPainter({ config }: Repository): Paint {
  const openings = new Map(
    Object.entries(DEFAULTS).map(([slot, fallback]) => {
      const names = slot === "added" ? [slot, "updated"] : [slot];
      return [slot, configuredColour(config, "status", names, fallback)];
    }),
  );
  return (slot, text) => (openings.get(slot) ? openings.get(slot) + text + RESET : text);
}
