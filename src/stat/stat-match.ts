import type { ObjectId } from "../base/hash.js";
import { isGitlink, isRegular, isSymlink } from "../base/modes.js";
import type { IndexEntry, StatData } from "../index-format/entry.js";
import { CHECKED, type IndexState } from "../index-state/index-state.js";
import type { Workspace } from "../workspace/workspace.js";
import type { StatSettings } from "../worktree/stat-settings.js";
import {
  CTIME,
  CTIME_NANOSECONDS,
  DEVICE,
  EXECUTABLE,
  FLAGGED,
  fileModeOf,
  GID,
  INODE,
  MTIME,
  MTIME_NANOSECONDS,
  RECENT,
  RECENT_CTIME,
  SIZE,
  type StatBits,
  TYPE,
  UID,
  ZERO_SIZE,
} from "./stat-bits.js";

/* From an entry's stat bits to those that count, as the config and the racy rule have it. */

export interface StatMatch {
  readonly mode: number;
  readonly flags: number;
  readonly statBits: StatBits;
  /** The fields that differ and count, as stat bits. */
  readonly differences: number;
  /** The cached size is 0 although the blob is not empty: a writer could not vouch for the content. */
  readonly smudged: boolean;
  /** The stat data matches, but a file edited in the second the index was written can still match it. */
  readonly racy: boolean;
  /** The bits that git would pass over, and that are reason enough to read the file. */
  readonly closeLookBits: number;
}

/** The stat bits that count as a difference. */
export function comparedFields(settings: StatSettings): number {
  const minimal = TYPE | MTIME | SIZE | (settings.trustsExecutableBit ? EXECUTABLE : 0);
  if (!settings.checksEveryField) return minimal;
  const times = MTIME_NANOSECONDS | (settings.trustsCtime ? CTIME | CTIME_NANOSECONDS : 0);
  const stock = minimal | UID | GID | INODE | (times & CTIME);
  return stock | (settings.comparesNanoseconds ? times : 0) | (settings.comparesDevice ? DEVICE : 0);
}

/**
 * What git passes over, but may be taken as a reason to read a file. A file is staged and edited within one second,
 * and the index is written only later, or the editor sets the mtime back: git calls it clean for good.
 */
export const NANOSECONDS = MTIME_NANOSECONDS | CTIME_NANOSECONDS;
export const CLOSE_LOOK = NANOSECONDS | RECENT_CTIME;

/** A ctime that the config distrusts says nothing in any form. */
export function closeLookFields(settings: StatSettings, closeLook: number): number {
  return comparedFields(settings) & CTIME ? closeLook : closeLook & MTIME_NANOSECONDS;
}

/** Some writers cache no nanoseconds, and then a difference in them says nothing. */
function withoutUncached(closeLookBits: number, { mtimeNanoseconds, ctimeNanoseconds }: StatData): number {
  return (
    closeLookBits &
    ~((mtimeNanoseconds === 0 ? MTIME_NANOSECONDS : 0) | (ctimeNanoseconds === 0 ? CTIME_NANOSECONDS : 0))
  );
}

function differencesOf(settings: StatSettings, mode: number, statBits: StatBits): number {
  const differences = statBits & comparedFields(settings);
  const isLinkAsFile = !settings.hasSymlinks && isSymlink(mode) && isRegular(fileModeOf(statBits));
  return isLinkAsFile ? differences & ~(TYPE | EXECUTABLE) : differences;
}

/** An entry and its marks. Its object name and stat data are seldom needed, so they may be getters. */
export type MarkedEntry = Pick<IndexEntry, "mode" | "flags" | "oid" | "stat"> & { readonly marks: number };

/** The entry at a position of the table, which is read only as far as needed. */
export class EntryAt implements MarkedEntry {
  constructor(
    private readonly index: IndexState,
    private readonly position: number,
  ) {}

  get mode(): number {
    return this.index.entries.mode(this.position);
  }

  get flags(): number {
    return this.index.entries.flags(this.position);
  }

  get oid(): ObjectId {
    return this.index.entries.oid(this.position);
  }

  get stat(): StatData {
    return this.index.entries.stat(this.position);
  }

  get marks(): number {
    return this.index.marks[this.position];
  }
}

/** Its content was hashed after the second of its mtime had ended, so a later edit must move the mtime. */
export function isCheckedForGood({ lockedAt }: IndexState, entry: MarkedEntry): boolean {
  return (entry.marks & CHECKED) !== 0 && entry.stat.mtimeSeconds < lockedAt;
}

/** Whether any unchecked entry with the same stat bits would match alike. */
export function holdsForAnyEntry({ statBits, closeLookBits }: StatMatch): boolean {
  return closeLookBits === 0 && !(statBits & (FLAGGED | ZERO_SIZE | TYPE));
}

export function matchStat(
  { statSettings, index, repository }: Workspace,
  entry: MarkedEntry,
  statBits: StatBits,
  closeLook = 0,
): StatMatch {
  const { mode, flags } = entry;
  // A submodule's stat data is never believed.
  if (isGitlink(mode))
    return { mode, flags, statBits, differences: 0, smudged: false, racy: false, closeLookBits: 0 };
  const differences = differencesOf(statSettings, mode, statBits);
  const smudged = (statBits & ZERO_SIZE) !== 0 && entry.oid !== repository.hash.emptyBlobId;
  const matches = differences === 0 && !smudged;
  const racy = matches && (statBits & RECENT) !== 0 && !isCheckedForGood(index, entry);
  const unproven = matches ? statBits & closeLookFields(statSettings, closeLook) : 0;
  return {
    mode,
    flags,
    statBits,
    differences,
    smudged,
    racy,
    closeLookBits: unproven && withoutUncached(unproven, entry.stat),
  };
}
