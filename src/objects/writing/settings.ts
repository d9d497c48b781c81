import { mkdirSync } from "node:fs";
import { type ByteString, osPath } from "../../base/bytes.js";
import { Failure, systemCode } from "../../base/errors.js";
import type { HashAlgorithm } from "../../base/hash.js";
import type { Config } from "../../repository/config/config.js";
import type { Repository } from "../../repository/repository.js";
import { applySharedPermissions, type WritePolicy } from "../../repository/write-policy.js";

const FASTEST_LEVEL = 1;
export const READ_ONLY = 0o444;

/** All that writing an object takes, as plain data that a worker thread can be given. */
export interface ObjectWriteSettings {
  readonly directory: ByteString;
  readonly hash: HashAlgorithm;
  readonly level: number;
  readonly policy: WritePolicy;
}

/** A bulk add's pack stands in for loose objects, so it is compressed as they would be. */
export function compressionLevel(config: Config): number {
  const level =
    config.integer("core.loosecompression") ?? config.integer("core.compression") ?? FASTEST_LEVEL;
  if (level < -1 || level > 9) throw new Failure("INVALID_CONFIG", `bad zlib compression level ${level}`);
  return level;
}

export function objectWriteSettings(repository: Repository, policy: WritePolicy): ObjectWriteSettings {
  const { objectDirectory, hash, config } = repository;
  return { directory: objectDirectory, hash, level: compressionLevel(config), policy };
}

export function ensureDirectory(path: ByteString, policy: WritePolicy): void {
  try {
    mkdirSync(osPath(path));
    applySharedPermissions(policy, path);
  } catch (error) {
    if (systemCode(error) !== "EEXIST") throw error;
  }
}
