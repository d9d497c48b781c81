import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { HashAlgorithm } from "../../base/hash.js";
import { parseInteger, requireBoolean } from "../../base/setting-values.js";
import { type Config, requireInteger, requireText } from "./config.js";

/* The kinds of value that settings take. */

export interface Configured {
  readonly config: Config;
  readonly hash: HashAlgorithm;
}

/** Throws if git would refuse the value. */
export type ValueCheck = (value: ByteString | null, key: ByteString, repository: Configured) => void;

const LARGEST_INT = 2 ** 31 - 1;
const HUES = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
const TEXT_STYLES = ["bold", "dim", "italic", "ul", "blink", "reverse", "strike"];

function invalid(value: ByteString | null, key: ByteString): Failure {
  return new Failure("INVALID_CONFIG", `invalid value for '${key}': '${value}'`);
}

export function between(least: number, most: number): ValueCheck {
  return (value, key) => void requireInteger(value, key, least, most);
}

export function matching(pattern: RegExp): ValueCheck {
  return (value, key) => {
    if (!pattern.test(requireText(value, key))) throw invalid(value, key);
  };
}

export function booleanOr(words: RegExp): ValueCheck {
  return (value, key, repository) => {
    if (!words.test(value ?? "")) BOOLEAN(value, key, repository);
  };
}

export const TEXT: ValueCheck = requireText;
export const INTEGER: ValueCheck = between(-LARGEST_INT, LARGEST_INT);
export const COUNT: ValueCheck = between(0, LARGEST_INT);

export const BOOLEAN: ValueCheck = (value, key, repository) => {
  if (value === "true" || value === "false") return;
  requireBoolean(value, key);
  if (value !== null && /\d/.test(value)) INTEGER(value, key, repository);
};

export const BYTE_SIZE: ValueCheck = (value, key) => {
  if (value === null || value.includes("-") || parseInteger(value) === undefined) throw invalid(value, key);
};

export const PATH: ValueCheck = (value, key, { config }) => void config.expandPath(requireText(value, key));

export const ABBREVIATION: ValueCheck = (value, key, { hash }) => {
  if (!/^(?:auto|no|off|false|)$/i.test(requireText(value, key)))
    requireInteger(value, key, 4, hash.size * 2);
};

function isColour(word: ByteString): boolean {
  if (word === "normal" || word === "default") return true;
  if (HUES.some((hue) => word === hue || word === `bright${hue}`)) return true;
  if (word.startsWith("#")) return /^#(?:[\da-f]{3}){1,2}$/.test(word);
  return /^[-+]?\d+$/.test(word) && Number(word) >= -1 && Number(word) <= 255;
}

/** Unlike colours, git takes these in lower case only. */
function isTextStyle(word: ByteString): boolean {
  return TEXT_STYLES.some((style) => word === style || word === `no${style}` || word === `no-${style}`);
}

/** Styles, and at most two colours. Word lists, as large patterns take too long to compile at each start. */
export const COLOUR: ValueCheck = (value, key) => {
  const colours = requireText(value, key)
    .replaceAll("\t", " ")
    .split(" ")
    .filter((word) => word !== "" && !isTextStyle(word))
    .map((word) => word.toLowerCase())
    .filter((word) => word !== "reset");
  if (colours.length > 2 || !colours.every(isColour))
    throw invalid(value, key).causing(`invalid color value: ${value}`);
};

export const WHITESPACE_RULES: ValueCheck = (value, key) => {
  const words = requireText(value, key).split(/[,\s]+/);
  const isOn = (rule: string): boolean => words.lastIndexOf(rule) > words.lastIndexOf(`-${rule}`);
  if (isOn("tab-in-indent") && isOn("indent-with-non-tab"))
    throw new Failure("INVALID_CONFIG", "cannot enforce both tab-in-indent and indent-with-non-tab");
};
