import type { ByteString } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { Failure } from "../../base/errors.js";
import { statIfExists } from "../../base/files.js";
import { parseBoolean, parseInteger, requireBoolean } from "../../base/setting-values.js";
import { absolutePath } from "../../paths/absolute.js";
import { expandHome } from "./home.js";
import type { ConfigEntry } from "./syntax.js";

const OPTIONAL = ":(optional)";

export function requireText(value: ByteString | null, key: ByteString): ByteString {
  if (value === null) throw new Failure("INVALID_CONFIG", `missing value for '${key}'`);
  return value;
}

export function requireInteger(
  value: ByteString | null,
  key: ByteString,
  least: number = Number.MIN_SAFE_INTEGER,
  most: number = Number.MAX_SAFE_INTEGER,
): number {
  const number = parseInteger(value ?? "");
  if (number !== undefined && number >= least && number <= most) return number;
  const problem = number === undefined ? "invalid unit" : "out of range";
  throw new Failure("INVALID_CONFIG", `bad numeric config value '${value ?? ""}' for '${key}': ${problem}`);
}

/** Settings by key, where the last one counts. Section and name must be asked for in lower case. */
export class Config {
  private readonly last: ReadonlyMap<ByteString, ByteString | null>;

  constructor(
    readonly entries: readonly ConfigEntry[],
    private readonly env: Environment,
    /** Where relative paths start. */
    private readonly baseDirectory: ByteString = "/",
    /** Where the entries were looked for, in vain too. */
    readonly files: readonly ByteString[] = [],
  ) {
    this.last = new Map(entries.map(({ key, value }) => [key, value]));
  }

  /** Null for a key without "=". */
  raw(key: ByteString): ByteString | null | undefined {
    return this.last.get(key);
  }

  string(key: ByteString): ByteString | undefined {
    const value = this.raw(key);
    return value === undefined ? undefined : requireText(value, key);
  }

  /** Every value of the key, in order. */
  all(key: ByteString): ByteString[] {
    return this.entries.filter((entry) => entry.key === key).map(({ value }) => value ?? "");
  }

  boolean(key: ByteString): boolean | undefined {
    const value = this.raw(key);
    return value === undefined ? undefined : requireBoolean(value, key);
  }

  /** Undefined also for a value that is no boolean. */
  maybeBoolean(key: ByteString): boolean | undefined {
    const value = this.raw(key);
    return value === undefined ? undefined : parseBoolean(value);
  }

  integer(key: ByteString): number | undefined {
    const value = this.raw(key);
    return value === undefined ? undefined : requireInteger(value, key);
  }

  /** The last value that `expandPath` lets count. */
  path(key: ByteString): ByteString | undefined {
    const value = this.string(key);
    if (value === undefined) return undefined;
    if (!value.startsWith(OPTIONAL)) return this.expandPath(value);
    return this.all(key).reduceRight<ByteString | undefined>(
      (later, earlier) => later ?? this.expandPath(earlier),
      undefined,
    );
  }

  /** With `~` expanded. Undefined if the path is marked `:(optional)` and nothing is there. */
  expandPath(value: ByteString): ByteString | undefined {
    const isOptional = value.startsWith(OPTIONAL);
    const path = expandHome(isOptional ? value.slice(OPTIONAL.length) : value, this.env);
    if (path === undefined) throw new Failure("INVALID_CONFIG", `failed to expand user dir in: '${value}'`);
    if (!isOptional) return path;
    return path !== "" && statIfExists(absolutePath(this.baseDirectory, path)) ? path : undefined;
  }
}
