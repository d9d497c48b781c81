import type { ByteString } from "../../base/bytes.js";
import type { Sink } from "../caller.js";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";
const COLOUR = /\x1b\[[\d;]*m/g;

/** Clears the terminal, and shows as many of the lines as fit without scrolling. The rest are counted. */
export function screenOf(text: ByteString, terminal: Sink): ByteString {
  const lines = text.split(/(?<=\n)/);
  const [columns, rows] = [terminal.columns(), terminal.rows?.()];
  if (columns === undefined || rows === undefined) return CLEAR_SCREEN + text;
  // No character is wider than its bytes are many. The last row is the cursor's.
  const rowsOf = (line: ByteString): number => Math.ceil((line.replace(COLOUR, "").length - 1) / columns);
  const countWithin = (room: number): number => {
    let used = 0;
    const firstLeftOut = lines.findIndex((line) => {
      used += rowsOf(line);
      return used > room;
    });
    return firstLeftOut < 0 ? lines.length : firstLeftOut;
  };
  if (countWithin(rows - 1) === lines.length) return CLEAR_SCREEN + text;
  const shown = countWithin(rows - 2);
  return `${CLEAR_SCREEN}${lines.slice(0, shown).join("")}... and ${lines.length - shown} more\n`;
}
