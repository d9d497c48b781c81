import { lowerAscii } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { entryModeFor, isRegular, isSymlink, MODE_FILE } from "../base/modes.js";
import { IS_DENO } from "../base/runtime.js";
import type { Config } from "../repository/config/config.js";

/** How far the config lets the file system be believed. */
export interface StatSettings {
  /** Otherwise only the type, mode, mtime and size count. */
  readonly checksEveryField: boolean;
  readonly trustsCtime: boolean;
  /** `tsgit.useNsec` and `tsgit.useStdev`: git's USE_NSEC and USE_STDEV builds. */
  readonly comparesNanoseconds: boolean;
  readonly comparesDevice: boolean;
  readonly trustsExecutableBit: boolean;
  /** Without them, a symbolic link is checked out as a plain file that holds its target. */
  readonly hasSymlinks: boolean;
  /** `core.ignoreStat`: entries are marked assume-unchanged as they are recorded. */
  readonly assumesUnchanged: boolean;
}

function checksEveryField(config: Config): boolean {
  const value = config.string("core.checkstat") ?? "default";
  if (!["default", "minimal"].includes(lowerAscii(value))) {
    throw new Failure("INVALID_CONFIG", `invalid value for 'core.checkstat': '${value}'`);
  }
  return lowerAscii(value) === "default";
}

function comparesNanoseconds(config: Config): boolean {
  const isWanted = config.boolean("tsgit.usensec") ?? false;
  if (isWanted && IS_DENO)
    throw new Failure(
      "UNSUPPORTED",
      "'tsgit.useNsec' cannot be used on Deno, whose file times lack nanoseconds",
    );
  return isWanted;
}

export function readStatSettings(config: Config): StatSettings {
  return {
    checksEveryField: checksEveryField(config),
    trustsCtime: config.boolean("core.trustctime") ?? true,
    comparesNanoseconds: comparesNanoseconds(config),
    comparesDevice: config.boolean("tsgit.usestdev") ?? false,
    trustsExecutableBit: config.boolean("core.filemode") ?? true,
    hasSymlinks: config.boolean("core.symlinks") ?? true,
    assumesUnchanged: config.boolean("core.ignorestat") ?? false,
  };
}

/** The mode to record for a file. What the file system cannot be trusted to say is kept from the old entry. */
export function recordedMode(settings: StatSettings, fileMode: number, oldMode: number | undefined): number {
  if (!isRegular(fileMode)) return entryModeFor(fileMode);
  if (!settings.hasSymlinks && oldMode !== undefined && isSymlink(oldMode)) return oldMode;
  if (settings.trustsExecutableBit) return entryModeFor(fileMode);
  return oldMode !== undefined && isRegular(oldMode) ? oldMode : MODE_FILE;
}
