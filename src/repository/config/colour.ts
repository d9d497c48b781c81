import { type ByteString, lowerAscii } from "../../base/bytes.js";
import type { Config } from "./config.js";

/*
 * Colours, as git-config(1) defines them under "Values". The escape sequences are git's byte for byte, because
 * `git add -p` and pagers parse them.
 */

export const RESET = "\x1b[m";

const HUES = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
const COLOUR_NAMES = [...HUES, ...HUES.map((hue) => `bright${hue}`)];
const STYLES = [
  { name: "bold", on: "1", off: "22" },
  { name: "dim", on: "2", off: "22" },
  { name: "italic", on: "3", off: "23" },
  { name: "ul", on: "4", off: "24" },
  { name: "blink", on: "5", off: "25" },
  { name: "reverse", on: "7", off: "27" },
  { name: "strike", on: "9", off: "29" },
];
/** The codes of black. Those of the other colours are counted from there. */
const FOREGROUND = 30;
const BACKGROUND = 40;
const BRIGHT = 60;

/** Unlike the colours and "reset", git takes the styles in lower case only. */
function styleCode(word: ByteString): string | undefined {
  for (const { name, on, off } of STYLES) {
    if (word === name) return on;
    if (word === `no${name}` || word === `no-${name}`) return off;
  }
  return lowerAscii(word) === "reset" ? "" : undefined;
}

function rgbCode(word: ByteString, black: number): string | undefined {
  if (!/^#(?:[\da-f]{3}){1,2}$/.test(word)) return undefined;
  const digits = word.length === 4 ? word.replace(/\w/g, "$&$&") : word;
  return `${black + 8};2;${Buffer.from(digits.slice(1), "hex").join(";")}`;
}

function numberedCode(number: number, black: number): string | undefined {
  if (number < -1 || number > 255) return undefined;
  if (number === -1) return "";
  if (number < 16) return String(number < 8 ? black + number : black + BRIGHT + number - 8);
  return `${black + 8};5;${number}`;
}

/** "" for a colour that is left as it is. */
function colourCode(word: ByteString, black: number): string | undefined {
  if (word === "normal") return "";
  if (word === "default") return String(black + 9);
  if (COLOUR_NAMES.includes(word)) return numberedCode(COLOUR_NAMES.indexOf(word), black);
  if (word.startsWith("#")) return rgbCode(word, black);
  return /^[\v\f]*[-+]?\d+$/.test(word) ? numberedCode(Number(word), black) : undefined;
}

/** The escape sequence for a value such as "bold red blue". Undefined if it is no colour. */
export function parseColour(value: ByteString): string | undefined {
  const styles = new Set<string>();
  const colours: string[] = [];
  for (const word of value.split(/[ \t\n\r]/)) {
    if (word === "") continue;
    const style = styleCode(word);
    if (style !== undefined) {
      styles.add(style);
      continue;
    }
    const colour = colourCode(lowerAscii(word), colours.length === 0 ? FOREGROUND : BACKGROUND);
    if (colour === undefined || colours.push(colour) > 2) return undefined;
  }
  const codes = [
    ...[...styles].sort((left, right) => Number(left) - Number(right)),
    ...colours.filter(Boolean),
  ];
  return codes.length === 0 ? "" : `\x1b[${codes.join(";")}m`;
}

/**
 * The escape sequence that `color.<command>.<slot>` sets, or else `usual`. A slot may go by several `names`.
 * `startup-checks.ts` has refused the values that are no colour.
 */
export function configuredColour(
  { entries }: Config,
  command: string,
  names: readonly string[],
  usual: string,
): string {
  const keys = names.flatMap((name) => [`color.${command}.${name}`, `${command}.color.${name}`]);
  return parseColour(entries.findLast(({ key }) => keys.includes(key))?.value ?? usual) ?? "";
}
