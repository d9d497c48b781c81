import { type ByteString, lowerAscii } from "./bytes.js";
import type { Environment } from "./context.js";
import { Failure } from "./errors.js";

/* The numbers and booleans of config files and environment variables. */

/** The range of C's `int`, in which git holds most numbers. */
export const SMALLEST_INT = -(2 ** 31);
export const LARGEST_INT = 2 ** 31 - 1;

const UNITS: Readonly<Record<string, number>> = { "": 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };
/** Lists, and a shortcut for single digits, as every start would otherwise compile patterns. */
const TRUE_WORDS = ["true", "yes", "on"];
const FALSE_WORDS = ["false", "no", "off", ""];

/** Decimal, octal or hexadecimal as in C, with an optional k, m or g. */
export function parseInteger(value: ByteString): number | undefined {
  if (value.length === 1 && value >= "0" && value <= "9") return Number(value);
  const [, sign, digits, unit] =
    /^[\t-\r ]*([-+]?)(0x[0-9a-f]+|0[0-7]*|[1-9]\d*)([kmg]?)$/.exec(lowerAscii(value)) ?? [];
  if (digits === undefined) return undefined;
  const size = (/^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits)) * UNITS[unit];
  return sign === "-" ? 0 - size : size;
}

/** Undefined if the value is no boolean. */
export function parseBoolean(value: ByteString | null): boolean | undefined {
  if (value === null) return true;
  const word = value.toLowerCase();
  if (TRUE_WORDS.includes(word)) return true;
  if (FALSE_WORDS.includes(word)) return false;
  const number = parseInteger(value);
  return number === undefined || number < SMALLEST_INT || number > LARGEST_INT ? undefined : number !== 0;
}

export function requireBoolean(value: ByteString | null, name: ByteString): boolean {
  const parsed = parseBoolean(value);
  if (parsed === undefined)
    throw new Failure("INVALID_CONFIG", `bad boolean config value '${value}' for '${name}'`);
  return parsed;
}

export function environmentSwitch(env: Environment, name: string): boolean | undefined {
  const value = env[name];
  return value === undefined ? undefined : requireBoolean(value, name);
}

/** False under `--no-advice`. */
export function wantsAdvice({ GIT_ADVICE }: Environment): boolean {
  return GIT_ADVICE === undefined || parseBoolean(GIT_ADVICE) !== false;
}
