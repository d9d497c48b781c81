import type { ByteString } from "../base/bytes.js";
import type { Strictness } from "../base/could-not-look.js";
import { Failure } from "../base/errors.js";
import { parseBoolean } from "../base/setting-values.js";
import type { PairingOptions } from "../diff/pairing/pair-files.js";
import type { Config } from "../repository/config/config.js";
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

function configuredRenames(config: Config): boolean | "copies" {
  const key = config.raw("status.renames") === undefined ? "diff.renames" : "status.renames";
  return /^cop(?:y|ies)$/i.test(config.raw(key) ?? "") ? "copies" : (config.boolean(key) ?? true);
}

export function pairingOf(
  config: Config,
  { renames = configuredRenames(config), renameScore }: StatusRequest,
): PairingOptions {
  return {
    finds: renames === true ? "renames" : renames || undefined,
    renameScore,
    renameLimit: config.integer("status.renamelimit"),
  };
}

/** Untracked files count inside a submodule where they count outside. */
export function defaultIgnoreLevel(config: Config, untracked: UntrackedMode): IgnoreSubmodules {
  const level = parseIgnoreLevel(config.string("diff.ignoresubmodules") ?? "none");
  return level === "none" && untracked === "no" ? "untracked" : level;
}
