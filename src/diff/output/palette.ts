import { type BackgroundColorName, Chalk, type ChalkInstance, type ForegroundColorName } from "chalk";
import { type ByteString, lowerAscii } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { Config } from "../../repository/config/config.js";

/* Chalk supplies the codes. They are joined and closed as git does it, because `git add -p` and pagers parse them. */

const chalk = new Chalk({ level: 3 });
export const RESET = "\x1b[m";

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

function codesOf(style: ChalkInstance): { on: string; off: string } {
  const [on, off] = style(" ").match(/[\d;]+/g) ?? [];
  return { on: on ?? "", off };
}

function attributeCode(word: string): string | undefined {
  const styles = {
    bold: chalk.bold,
    dim: chalk.dim,
    italic: chalk.italic,
    ul: chalk.underline,
    reverse: chalk.inverse,
    strike: chalk.strikethrough,
  };
  const [, negation, name] = /^(no-?)?(.*)$/.exec(word) ?? [];
  // Chalk has no blinking.
  const codes =
    name === "blink"
      ? { on: "5", off: "25" }
      : Object.hasOwn(styles, name)
        ? codesOf(styles[name as keyof typeof styles])
        : undefined;
  return negation ? codes?.off : codes?.on;
}

/** "" for a colour that is left as it is. */
function colourCode(word: string, isBackground: boolean): string | undefined {
  const names = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
  if (word === "normal" || word === "-1") return "";
  if (word === "default") return codesOf(isBackground ? chalk.bgRed : chalk.red).off;
  if (/^#(?:[0-9a-f]{3}){1,2}$/.test(word))
    return codesOf(isBackground ? chalk.bgHex(word) : chalk.hex(word)).on;
  const number = /^\d+$/.test(word)
    ? Number(word)
    : [...names, ...names.map((name) => `bright${name}`)].indexOf(word);
  if (number < 0 || number > 255) return undefined;
  if (number >= 16) return codesOf(isBackground ? chalk.bgAnsi256(number) : chalk.ansi256(number)).on;
  const name = names[number % 8] + (number < 8 ? "" : "Bright");
  return codesOf(
    chalk[
      (isBackground ? `bg${name[0].toUpperCase()}${name.slice(1)}` : name) as
        | ForegroundColorName
        | BackgroundColorName
    ],
  ).on;
}

/** The escape sequence for a value such as "bold red blue". */
export function parseColour(value: ByteString): string {
  const attributes = new Set<string>();
  const colours: string[] = [];
  for (const word of lowerAscii(value).split(/\s+/).filter(Boolean)) {
    const colour = colours.length < 2 ? colourCode(word, colours.length === 1) : undefined;
    const attribute = word === "reset" ? "" : attributeCode(word);
    if (colour !== undefined) colours.push(colour);
    else if (attribute !== undefined) attributes.add(attribute);
    else throw new Failure("INVALID_CONFIG", `invalid color value: ${value}`);
  }
  const codes = [
    ...[...attributes].sort((left, right) => Number(left) - Number(right)),
    ...colours.filter(Boolean),
  ];
  return codes.length === 0 ? "" : `\x1b[${codes.join(";")}m`;
}

export function readPalette(config: Config, hasColour: boolean): Palette {
  const painter = (slot: Slot): Palette[Slot] => {
    if (!hasColour) return (text) => text;
    const names = slot === "context" ? [slot, "plain"] : [slot];
    const keys = names.flatMap((name) => [`color.diff.${name}`, `diff.color.${name}`]);
    const opening = parseColour(
      config.entries.findLast(({ key }) => keys.includes(key))?.value ?? DEFAULTS[slot],
    );
    return (text) => opening + text + RESET;
  };
  return Object.fromEntries(Object.keys(DEFAULTS).map((slot) => [slot, painter(slot as Slot)])) as Palette;
}

/** A line without its newline. A closing CR stays outside the colour, next to the newline where it belongs. */
export function paintLine(paint: Palette[Slot], line: ByteString): ByteString {
  return line.endsWith("\r") ? `${paint(line.slice(0, -1))}\r` : paint(line);
}
