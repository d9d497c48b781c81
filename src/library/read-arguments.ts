import { type ByteString, fromBuffer, fromText } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { type IgnoreSubmodules, parseIgnoreLevel } from "../status/submodule-settings.js";

/* The caller's arguments are checked and copied when the call is made, since the work begins only later. */

/** Turns a given value into the core's, or refuses it. `name` says which argument it is. */
export type Reader<T> = (value: unknown, name: string) => T;

export function misuse(message: string): Failure {
  return new Failure("USAGE", fromText(message));
}

function checked<T>(expected: string, fits: (value: unknown) => boolean): Reader<T> {
  return (value, name) => {
    if (!fits(value)) throw misuse(`${name} must be ${expected}`);
    return value as T;
  };
}

function isObject(value: unknown): boolean {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** By its tag, since `instanceof` fails for an array from another realm, such as a test runner's. */
function isBytes(value: unknown): boolean {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

function isSignal(value: unknown): boolean {
  const signal = value as Partial<AbortSignal>;
  return (
    isObject(value) && typeof signal.aborted === "boolean" && typeof signal.addEventListener === "function"
  );
}

export const aBoolean = checked<boolean>("true or false", (value) => typeof value === "boolean");
export const aNumber = checked<number>("a number", (value) => typeof value === "number");
export const aSignal = checked<AbortSignal>("an AbortSignal", isSignal);
export const aFunction = checked<(...args: unknown[]) => unknown>(
  "a function",
  (value) => typeof value === "function",
);
const aString = checked<string>("a string", (value) => typeof value === "string");
const anArray = checked<unknown[]>("an array", Array.isArray);
const anObject = checked<Record<string, unknown>>("an object", isObject);
const aStringOrBytes = checked<string | Uint8Array>(
  "a string or a Uint8Array",
  (value) => typeof value === "string" || isBytes(value),
);

export const aText: Reader<ByteString> = (value, name) => fromText(aString(value, name));
export const someContent: Reader<Buffer> = (value, name) => Buffer.from(aStringOrBytes(value, name));

export const aPath: Reader<ByteString> = (value, name) => {
  const path = aStringOrBytes(value, name);
  const bytes = typeof path === "string" ? fromText(path) : fromBuffer(path);
  if (bytes.includes("\0"))
    throw new Failure("INVALID_PATH", "a path cannot hold a NUL byte", { path: bytes });
  return bytes;
};

export function oneOf<const Choice>(choices: readonly Choice[]): Reader<Choice> {
  const expected = `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`;
  return checked(expected, (value) => choices.includes(value as Choice));
}

export function listOf<T>(item: Reader<T>): Reader<T[]> {
  return (value, name) => Array.from(anArray(value, name), (each) => item(each, `each of ${name}`));
}

export function recordOf<T>(item: Reader<T>): Reader<[string, T][]> {
  return (value, name) =>
    Object.entries(anObject(value, name)).map(([key, each]) => [key, item(each, `'${key}' in ${name}`)]);
}

export const somePaths = listOf(aPath);

type OptionsOf<Readers> = { [Name in keyof Readers]?: Readers[Name] extends Reader<infer T> ? T : never };

/** A misspelled option must not pass for one that was left out. One that is null or undefined is left out. */
export function readOptions<Readers extends Record<string, Reader<unknown>>>(
  given: unknown,
  readers: Readers,
): OptionsOf<Readers> {
  const options = given === undefined ? {} : anObject(given, "the options");
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(readers, name));
  if (unknown !== undefined) throw misuse(`unknown option '${unknown}'`);
  const read = Object.entries(readers).flatMap(([name, reader]) => {
    const value = options[name] ?? undefined;
    return value === undefined ? [] : [[name, reader(value, `option '${name}'`)]];
  });
  return Object.fromEntries(read);
}

export const aDepth: Reader<"verify" | "all" | undefined> = (value, name) => {
  const verify = oneOf([true, false, "all"])(value, name);
  return verify === true ? "verify" : verify || undefined;
};

export const anIgnoreLevel: Reader<IgnoreSubmodules> = (value, name) => parseIgnoreLevel(aText(value, name));

/** The options that most reading calls have. */
export const SCOPE = { pathspecs: somePaths, signal: aSignal };
