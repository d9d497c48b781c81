import { readdirSync, unlinkSync } from "node:fs";
import { type ByteString, lowerAscii, osPath } from "../base/bytes.js";
import { wallMilliseconds } from "../base/clock.js";
import { Failure, ioFailure } from "../base/errors.js";
import { mtimeIfExists, touch, writeFully } from "../base/files.js";
import { TemporaryFile } from "../base/temporary-files.js";
import { secondsOf } from "../base/times.js";
import { type SplitPart, splitAgainst } from "../index-format/extensions/split-index.js";
import { serializeIndex } from "../index-format/serialize.js";
import type { IndexState, SharedIndex } from "../index-state/index-state.js";
import { sharedIndexPath } from "../index-state/load.js";
import type { Config } from "../repository/config/config.js";
import { type Repository, usesOwnIndex } from "../repository/repository.js";
import { applySharedPermissions, flushToDisk, type WritePolicy } from "../repository/write-policy.js";

const DEFAULT_PERCENT_CHANGE = 20;
const SECONDS_IN: Readonly<Record<string, number>> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 7 * 86_400,
  month: 30 * 86_400,
  year: 365 * 86_400,
};

function hasTooManyAdditions(config: Config, additions: number, total: number): boolean {
  const percent = config.integer("splitindex.maxpercentchange") ?? DEFAULT_PERCENT_CHANGE;
  if (percent < 0 || percent > 100) {
    throw new Failure(
      "INVALID_CONFIG",
      `splitIndex.maxPercentChange value '${percent}' should be between 0 and 100`,
    );
  }
  return percent === 0 || additions * 100 > total * percent;
}

/** Shared indexes not used since this time, in milliseconds, are deleted. */
function expiryTime(config: Config): number {
  const value = config.string("splitindex.sharedindexexpire") ?? "2.weeks.ago";
  const text = lowerAscii(value).replace(/^yesterday$/, "1.day.ago");
  if (text === "never" || text === "false") return Number.NEGATIVE_INFINITY;
  if (text === "now" || text === "all") return Number.POSITIVE_INFINITY;
  const [, count, unit] =
    /^(\d+)[. ]*(second|minute|hour|day|week|month|year)s?(?:[. ]+ago)?$/.exec(text) ?? [];
  const date = /^\d{4}-\d\d-\d\d/.test(value) ? Date.parse(value) : Number.NaN;
  const time = unit === undefined ? date : wallMilliseconds() - Number(count) * SECONDS_IN[unit] * 1000;
  if (!Number.isNaN(time)) return time;
  const forms = "use 'now', 'never', '<n>.<unit>.ago' or an ISO date";
  throw new Failure("INVALID_CONFIG", `unsupported splitIndex.sharedIndexExpire '${value}': ${forms}`);
}

function writeSharedIndex(
  repository: Repository,
  { entries, version, split }: IndexState,
  policy: WritePolicy,
): SharedIndex {
  const { gitDir, hash } = repository;
  // The repository that the index belongs to must still find it.
  const folder = split?.shared?.folder ?? gitDir;
  // The checksum is its name, so `index.skipHash` does not apply.
  const pieces = serializeIndex(entries, {}, { version, hash, skipHash: false });
  const id = pieces[pieces.length - 1].toString("hex");
  let file: TemporaryFile | undefined;
  try {
    file = TemporaryFile.createUnique(`${folder}/sharedindex_`, 0o666);
    for (const piece of pieces) writeFully(file.descriptor, piece);
    flushToDisk(policy, "index", file.descriptor);
    applySharedPermissions(policy, file.path);
    file.renameTo(sharedIndexPath({ folder, id }));
    return { id, folder, entries };
  } catch (error) {
    file?.discard();
    throw ioFailure("unable to write a shared index in", folder, error);
  }
}

function removeExpired({ gitDir, context }: Repository, keptPath: ByteString, expiry: number): void {
  try {
    for (const name of readdirSync(osPath(gitDir), "latin1")) {
      const path = `${gitDir}/${name}`;
      if (!name.startsWith("sharedindex.") || path === keptPath) continue;
      const mtime = mtimeIfExists(path);
      if (mtime !== undefined && secondsOf(mtime) * 1000 <= expiry) unlinkSync(osPath(path));
    }
  } catch (error) {
    context.warn(ioFailure("unable to remove old shared indexes from", gitDir, error).summary);
  }
}

export interface PreparedSplit extends SplitPart {
  /** To be called only once the new index is in place: until then the old one needs its shared part. */
  readonly afterCommit?: () => void;
}

/** Splits the index against its shared part, writing a new one if there is none or it has fallen too far behind. */
export function prepareSplit(repository: Repository, index: IndexState, policy: WritePolicy): PreparedSplit {
  const { config } = repository;
  const old = index.split?.isRenewed ? undefined : index.split?.shared;
  // The touch keeps it from expiring. One that cannot be touched had better not be relied on.
  if (old !== undefined && touch(sharedIndexPath(old))) {
    const part = splitAgainst(index.entries, old.entries, old.id);
    if (!hasTooManyAdditions(config, part.additions, index.entries.count)) return part;
  }
  const expiry = expiryTime(config);
  const shared = writeSharedIndex(repository, index, policy);
  const part = splitAgainst(index.entries, shared.entries, shared.id);
  // The writer of another index does not hold the real one's lock, and so cannot know which file that needs.
  if (!usesOwnIndex(repository)) return part;
  return { ...part, afterCommit: () => removeExpired(repository, sharedIndexPath(shared), expiry) };
}
