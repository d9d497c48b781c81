import type { ByteString } from "../base/bytes.js";
import type { Strictness } from "../base/could-not-look.js";
import { Failure } from "../base/errors.js";
import { parseBoolean, requireBoolean } from "../base/setting-values.js";
import { DEFAULT_RENAME_LIMIT } from "../diff/file-pair.js";
import type { PairingOptions } from "../diff/pairing/pair-files.js";
import { type Config, requireInteger } from "../repository/config/config.js";
import { type IgnoreSubmodules, parseIgnoreLevel } from "./submodule-settings.js";

export const UNTRACKED_MODES = ["no", "normal", "all"] as const;
export type UntrackedMode = (typeof UNTRACKED_MODES)[number];
export const IGNORED_MODES = ["no", "traditional", "matching"] as const;
export type IgnoredMode = (typeof IGNORED_MODES)[number];

/** What is left out comes from the config. */
export interface StatusRequest extends Strictness {
  untracked?: UntrackedMode;
  ignored?: IgnoredMode;
  ignoreSubmodules?: IgnoreSubmodules;
  renames?: boolean | "copies";
  renameScore?: number;
}

/** Newer git takes a boolean too. */
export function parseUntrackedMode(value: ByteString): UntrackedMode | undefined {
  const isOn = parseBoolean(value);
  return isOn === undefined ? UNTRACKED_MODES.find((mode) => mode === value) : isOn ? "normal" : "no";
}

export function configuredUntrackedMode(config: Config): UntrackedMode {
  const value = config.raw("status.showuntrackedfiles") ?? "normal";
  const mode = parseUntrackedMode(value);
  if (mode === undefined) throw new Failure("INVALID_CONFIG", `Invalid untracked files mode '${value}'`);
  return mode;
}

/**
 * The values of `diff.<name>` and `status.<name>`, in order, as git's status takes them: `status.<name>` always
 * counts, and `diff.<name>` only while nothing is set. So here the first value of a `diff` key wins, not the last.
 */
function renameSetting<T>(
  { entries }: Config,
  name: string,
  parse: (value: ByteString | null, key: ByteString) => T | undefined,
): T | undefined {
  let setting: T | undefined;
  for (const { key, value } of entries)
    if (key === `status.${name}` || (key === `diff.${name}` && setting === undefined))
      setting = parse(value, key);
  return setting;
}

function parseRenames(value: ByteString | null, key: ByteString): boolean | "copies" {
  return /^cop(?:y|ies)$/i.test(value ?? "") ? "copies" : requireBoolean(value, key);
}

/** -1 stands for "not set". */
function parseRenameLimit(value: ByteString | null, key: ByteString): number | undefined {
  const limit = requireInteger(value, key);
  return limit === -1 ? undefined : limit;
}

export function pairingOf(config: Config, { renames, renameScore }: StatusRequest): PairingOptions {
  // A score turns the search on, even against `--no-renames`, but leaves a search for copies as it is.
  const wanted =
    (renames ?? renameSetting(config, "renames", parseRenames) ?? true) || renameScore !== undefined;
  const limit = renameSetting(config, "renamelimit", parseRenameLimit) ?? -1;
  return {
    finds: wanted === true ? "renames" : wanted || undefined,
    renameScore,
    renameLimit: limit < 0 ? DEFAULT_RENAME_LIMIT : limit,
  };
}

/** Untracked files count inside a submodule where they count outside. */
export function defaultIgnoreLevel(config: Config, untracked: UntrackedMode): IgnoreSubmodules {
  const level = parseIgnoreLevel(config.string("diff.ignoresubmodules") ?? "none");
  return level === "none" && untracked === "no" ? "untracked" : level;
}
