import { lstatSync } from "node:fs";
import { type ByteString, fromBuffer, isAscii, osPathIn, toBuffer } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { couldNotLook } from "../base/could-not-look.js";
import { ioFailure, isMissing } from "../base/errors.js";
import { loadNative, type Native } from "../base/native.js";
import { readDirectory } from "../base/read-directory.js";
import type { EntryTable, PositionRange } from "../index-format/entry-table.js";
import { precomposed } from "../paths/precompose.js";
import { DIRECTORY, FILE, type NameKind, type SurveyRecord, UNREAD } from "./survey-record.js";

/** One more thread repays its start with this many entries. */
const ENTRIES_A_THREAD = 1000;

/** How the warning starts. */
export const UNREADABLE_DIRECTORY = "could not open directory";

/** What is in one directory. */
export type Names = readonly (readonly [name: ByteString, kind: NameKind])[];

/** Sockets, pipes and devices are left out: git cannot track them. Throws what `readdir` throws. */
function readListing(workTree: ByteString, directory: ByteString): Names {
  const names: [ByteString, NameKind][] = [];
  for (const entry of readDirectory(workTree, directory)) {
    if (entry.isFile() || entry.isSymbolicLink()) names.push([entry.name, "file"]);
    else if (entry.isDirectory()) names.push([entry.name, "directory"]);
  }
  return names;
}

/**
 * Lists directories for the walk. Most names in a large tree are tracked, so a survey sifts them out in bulk,
 * and the walk visits only the directories that lead to one that is not.
 */
export class DirectorySurvey {
  constructor(
    private readonly context: Context,
    private readonly workTree: ByteString,
    private readonly table: EntryTable,
    private readonly composesNames: boolean,
    private readonly record: SurveyRecord,
    private readonly isStrict = false,
  ) {}

  /** Everything in the directory, which is "" or has a closing slash. */
  listAll(directory: ByteString): Names {
    try {
      return this.respelled(directory, readListing(this.workTree, directory));
    } catch (error) {
      this.passOver(directory, error);
      return [];
    }
  }

  /** Whether a real directory is at the path, which has no closing slash. */
  hasDirectory(path: ByteString): boolean {
    try {
      return lstatSync(osPathIn(this.workTree, path), { throwIfNoEntry: false })?.isDirectory() === true;
    } catch (error) {
      this.passOver(`${path}/`, error);
      return false;
    }
  }

  /** At least the untracked names in the directory, and the subdirectories that lead to more. */
  listUntracked(directory: ByteString): Names | Promise<Names> {
    const list = (): Names => {
      const surveyed = this.record.get(directory);
      return !surveyed || surveyed.isUnread
        ? this.listAll(directory)
        : this.respelled(directory, [...surveyed.listing]);
    };
    return this.record.get(directory) ? list() : this.survey(directory).then(list);
  }

  private passOver(directory: ByteString, error: unknown): void {
    // A folder that has vanished since it was listed, as in a checkout, holds nothing.
    if (isMissing(error)) return;
    const failure = ioFailure(UNREADABLE_DIRECTORY, directory || ".", error);
    couldNotLook(this.context, failure, { isStrict: this.isStrict });
  }

  /** `core.precomposeUnicode`. A name that the index has decomposed stays so, as a survey takes it for tracked. */
  private respelled(directory: ByteString, listing: Names): Names {
    if (!this.composesNames || listing.every(([name]) => isAscii(name))) return listing;
    const tracked = trackedNames(this.table, directory);
    return listing.map(([name, kind]) => {
      if (tracked.has(name) || tracked.has(`${name}/`)) return [name, kind];
      return [precomposed(name), kind === "untracked file" ? "file" : kind];
    });
  }

  private async survey(top: ByteString): Promise<void> {
    const { start, end } = this.table.rangeOfPrefix(top);
    if (start === end) return;
    const native = loadNative(this.context.env);
    const records = await (native ? this.surveyNatively(native, top, { start, end }) : this.surveyHere(top));
    this.record.add(top, records);
  }

  private async surveyNatively(native: Native, top: ByteString, range: PositionRange): Promise<ByteString[]> {
    const { bytes, offsets, oidSize } = this.table;
    const root = toBuffer(`${this.workTree}\0`);
    const threads = Math.floor((range.end - range.start) / ENTRIES_A_THREAD);
    const request = { root, bytes, offsets, oidSize, ...range, directoryLength: top.length, threads };
    const stop = new Uint32Array(1);
    const listed = native.listUntracked({ ...request, stop });
    const records = await this.context.pacer.unlessAborted(listed).finally(() => stop.fill(1));
    return fromBuffer(records).split("\0").slice(0, -1);
  }

  /** The twin of native/list.c. */
  private async surveyHere(top: ByteString): Promise<ByteString[]> {
    const records: ByteString[] = [];
    const waiting = [top];
    for (let directory = waiting.pop(); directory !== undefined; directory = waiting.pop()) {
      if (this.context.pacer.due()) await this.context.pacer.pause();
      let listing: Names;
      try {
        listing = readListing(this.workTree, directory);
      } catch {
        // If the walk comes here, it reads the directory again, and reports what is wrong.
        records.push(UNREAD + directory);
        continue;
      }
      const tracked = trackedNames(this.table, directory);
      for (const [name, kind] of listing) {
        const isDirectory = kind === "directory";
        if (!tracked.has(isDirectory ? `${name}/` : name))
          records.push((isDirectory ? DIRECTORY : FILE) + directory + name);
        else if (isDirectory) waiting.push(`${directory}${name}/`);
      }
    }
    return records;
  }
}

/** The names that the table has directly inside the directory. Those of subdirectories end with a slash. */
function trackedNames(table: EntryTable, directory: ByteString): Set<ByteString> {
  const names = new Set<ByteString>();
  const { start, end } = table.rangeOfPrefix(directory);
  for (let position = start; position < end; ) {
    const path = table.path(position);
    const slash = path.indexOf("/", directory.length);
    names.add(path.slice(directory.length, slash < 0 ? path.length : slash + 1));
    position = slash < 0 ? position + 1 : table.rangeOfPrefix(path.slice(0, slash + 1)).end;
  }
  return names;
}
