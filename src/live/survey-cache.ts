import type { Stats } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { directoryAbove } from "../paths/directories.js";
import { type Surveyed, SurveyRecord } from "../worktree/survey-record.js";
import type { WorkTreeWatches } from "./work-tree-watches.js";

/** The record of the surveys, kept true name by name, so that no tracked directory is read twice. */
export class SurveyCache extends SurveyRecord {
  constructor(
    private readonly watches: WorkTreeWatches,
    private readonly table: () => EntryTable,
    original?: SurveyCache,
  ) {
    super(original);
  }

  override get(directory: ByteString): Surveyed | undefined {
    return super.get(directory) ?? (this.wasLeftOut(directory) ? this.linked(directory) : undefined);
  }

  /** `stats` are of what is at the path now. A directory there is surveyed anew when the walk comes to it. */
  updatePath(path: ByteString, stats: Stats | undefined): void {
    this.directories.removeTree(`${path}/`);
    const directory = directoryAbove(path);
    const name = path.slice(directory.length);
    const isFile = stats?.isFile() || stats?.isSymbolicLink();
    if (stats?.isDirectory() || (isFile && !this.table().hasPath(path)))
      this.get(directory)?.listing.set(name, isFile ? "file" : "directory");
    else super.get(directory)?.listing.delete(name);
  }

  /** Whether a survey from above has covered the directory, and found nothing untracked in it. */
  private wasLeftOut(directory: ByteString): boolean {
    const { start, end } = this.table().rangeOfPrefix(directory);
    if (start === end || !this.watches.has(directory)) return false;
    for (let child = directory; child !== ""; child = directoryAbove(child)) {
      const above = directoryAbove(child);
      const surveyed = super.get(above);
      if (surveyed) return !surveyed.isUnread && !surveyed.listing.has(child.slice(above.length, -1));
    }
    return false;
  }
}
