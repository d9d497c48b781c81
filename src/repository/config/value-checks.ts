import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { HashAlgorithm } from "../../base/hash.js";
import { LARGEST_INT, parseInteger, requireBoolean, SMALLEST_INT } from "../../base/setting-values.js";
import { type Direction, parseRefspec } from "../refs/refspec.js";
import { parseColour } from "./colour.js";
import { type Config, requireInteger, requireText } from "./config.js";

/* The kinds of value that settings take. */

export interface Configured {
  readonly config: Config;
  readonly hash: HashAlgorithm;
}

/** Throws if git would refuse the value. */
export type ValueCheck = (value: ByteString | null, key: ByteString, repository: Configured) => void;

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
export const INTEGER: ValueCheck = between(SMALLEST_INT, LARGEST_INT);
export const COUNT: ValueCheck = between(0, LARGEST_INT);

export const BOOLEAN: ValueCheck = requireBoolean;

export const BYTE_SIZE: ValueCheck = (value, key) => {
  if (value === null || value.includes("-") || parseInteger(value) === undefined) throw invalid(value, key);
};

export const PATH: ValueCheck = (value, key, { config }) => void config.expandPath(requireText(value, key));

export const ABBREVIATION: ValueCheck = (value, key, { hash }) => {
  if (!/^(?:auto|no|off|false|)$/i.test(requireText(value, key)))
    requireInteger(value, key, 4, hash.size * 2);
};

export const COLOUR: ValueCheck = (value, key) => {
  if (parseColour(requireText(value, key)) === undefined)
    throw invalid(value, key).causing(`invalid color value: ${value}`);
};

export function refspecTo(direction: Direction): ValueCheck {
  return (value, key, { hash }) => void parseRefspec(requireText(value, key), direction, hash);
}

export const WHITESPACE_RULES: ValueCheck = (value, key) => {
  const words = requireText(value, key).split(/[,\s]+/);
  const isOn = (rule: string): boolean => words.lastIndexOf(rule) > words.lastIndexOf(`-${rule}`);
  if (isOn("tab-in-indent") && isOn("indent-with-non-tab"))
    throw new Failure("INVALID_CONFIG", "cannot enforce both tab-in-indent and indent-with-non-tab");
};
