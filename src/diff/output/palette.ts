import type { ByteString } from "../../base/bytes.js";
import { configuredColour, RESET } from "../../repository/config/colour.js";
import type { Config } from "../../repository/config/config.js";

export { RESET };

const DEFAULTS = {
  context: "",
  meta: "bold",
  frag: "cyan",
  func: "",
  old: "red",
  new: "green",
  whitespace: "normal red",
};
export type Slot = keyof typeof DEFAULTS;

/** Wraps text in a slot's colour. */
export type Palette = Readonly<Record<Slot, (text: ByteString) => ByteString>>;

export function readPalette(config: Config, hasColour: boolean): Palette {
  const painter = (slot: Slot): Palette[Slot] => {
    if (!hasColour) return (text) => text;
    const names = slot === "context" ? [slot, "plain"] : [slot];
    const opening = configuredColour(config, "diff", names, DEFAULTS[slot]);
    return (text) => opening + text + RESET;
  };
  return Object.fromEntries(Object.keys(DEFAULTS).map((slot) => [slot, painter(slot as Slot)])) as Palette;
}

/** A line without its newline. A closing CR stays outside the colour, next to the newline where it belongs. */
export function paintLine(paint: Palette[Slot], line: ByteString): ByteString {
  return line.endsWith("\r") ? `${paint(line.slice(0, -1))}\r` : paint(line);
}
