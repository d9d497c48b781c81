import { type ByteString, lowerAscii } from "../base/bytes.js";
import { MODE_GITLINK } from "../base/modes.js";
import { loadNative, type Native } from "../base/native.js";
import { IndexDamage } from "../index-format/damage.js";
import { ASSUME_UNCHANGED } from "../index-format/entry.js";
import { HAS_EXTENDED_FLAGS, MODE_AT } from "../index-format/entry-layout.js";
import { unpackBitmap } from "../index-format/ewah.js";
import type { MonitorRecord } from "../index-format/extensions/fsmonitor.js";
import { emptied } from "../index-format/extensions/untracked-cache.js";
import { findEntries, findFlagged } from "../index-format/find-entries.js";
import { askDaemon } from "../monitor/daemon.js";
import { askHook } from "../monitor/hook.js";
import { monitorSetting } from "../monitor/setting.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { precomposed } from "../paths/precompose.js";
import type { Repository } from "../repository/repository.js";
import { type IndexState, MONITORED } from "./index-state.js";

/** Without a monitor to ask, the record is worthless and is dropped. */
export function adoptMonitorRecord(
  repository: Repository,
  index: IndexState,
  record: MonitorRecord | undefined,
): void {
  const unchecked = record && unpackBitmap(record.unchecked, index.entries.count);
  if (record && !unchecked) throw new IndexDamage("the FSMN extension covers more entries than exist");
  const setting = monitorSetting(repository.config);
  if (setting === false || repository.workTree === undefined) {
    index.changed ||= record !== undefined && setting === false;
    return;
  }
  index.monitor = { token: record?.token, asked: false };
  // Whether the daemon is there is known only once it has been asked.
  index.changed ||= record === undefined && setting !== true;
  if (unchecked === undefined) return;
  index.marks.fill(MONITORED);
  for (let at = unchecked.indexOf(1); at >= 0; at = unchecked.indexOf(1, at + 1)) index.marks[at] = 0;
  // As in git: the monitor reports a submodule's changes under other paths, if at all.
  const isSubmodule = { at: MODE_AT, mask: MODE_GITLINK, least: MODE_GITLINK };
  for (const at of findEntries(index.entries, isSubmodule, loadNative(repository.context.env)))
    index.marks[at] = 0;
}

/** A reported path may be a directory, with or without its closing slash. */
function distrust({ entries, marks }: IndexState, paths: readonly ByteString[], ignoreCase: boolean): void {
  const names = paths.map(withoutClosingSlash);
  if (!ignoreCase) {
    for (const name of names) {
      for (const { start, end } of [entries.rangeOfPath(name), entries.rangeOfPrefix(`${name}/`)]) {
        for (let position = start; position < end; position++) marks[position] &= ~MONITORED;
      }
    }
    return;
  }
  const folded = new Set(names.map(lowerAscii));
  for (let position = 0; position < entries.count; position++) {
    const path = lowerAscii(entries.path(position));
    for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) {
      if (folded.has(path.slice(0, end))) marks[position] &= ~MONITORED;
    }
  }
}

/** Asks the monitor what changed, once, so that MONITORED marks can be believed. A failure clears them all. */
export async function consultMonitor(repository: Repository, index: IndexState): Promise<void> {
  const setting = monitorSetting(repository.config);
  if (index.monitor === undefined || index.monitor.asked || setting === false) return;
  const since = index.monitor.token;
  const report = await (setting === true
    ? askDaemon(repository, since)
    : askHook(repository, setting, since));
  const paths = report?.paths;
  index.monitor = report && { token: report.token, asked: true };
  index.changed ||= report !== undefined && since === undefined;
  if (paths === undefined) index.marks = index.marks.map((marks) => marks & ~MONITORED);
  else if (paths.length > 0) {
    const spellings = repository.composesNames ? [...paths, ...paths.map(precomposed)] : paths;
    distrust(index, spellings, repository.config.boolean("core.ignorecase") ?? false);
  }
  // Under a monitor git believes its untracked cache up to the token, and would never hear of these paths.
  if (index.untrackedCache && report && paths?.length !== 0)
    index.untrackedCache = emptied(index.untrackedCache);
}

/** For a scan that looks behind the flags: git marks an assume-unchanged or skip-worktree entry without a look at its file. */
export function marksOfUnflagged({ entries, marks }: IndexState, native: Native | undefined): Uint8Array {
  const kept = Uint8Array.from(marks);
  for (const position of findFlagged(entries, ASSUME_UNCHANGED | HAS_EXTENDED_FLAGS, native))
    kept[position] &= ~MONITORED;
  return kept;
}
