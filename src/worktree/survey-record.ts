import type { ByteString } from "../base/bytes.js";
import { directoryAbove } from "../paths/directories.js";
import { DirectoryMap } from "../paths/directory-map.js";

/** The last two come from a survey, and spare a search of the table. */
export type NameKind = "file" | "directory" | "untracked file" | "tracked directory";
export type Listing = Map<ByteString, NameKind>;

/** A survey's records start with their kind. The path of an unread directory has its closing slash; the others have none. */
export const FILE = "f";
export const DIRECTORY = "d";
export const UNREAD = "?";

export interface Surveyed {
  /** The untracked names, and the subdirectories that lead to more. */
  readonly listing: Listing;
  isUnread?: boolean;
}

/** What surveys have found. A tracked directory with nothing untracked below it is left out. */
export class SurveyRecord {
  protected readonly directories: DirectoryMap<Surveyed>;

  constructor(original?: SurveyRecord) {
    this.directories =
      original?.directories.copy((surveyed) => ({ ...surveyed, listing: new Map(surveyed.listing) })) ??
      new DirectoryMap();
  }

  get(directory: ByteString): Surveyed | undefined {
    return this.directories.get(directory);
  }

  add(top: ByteString, records: readonly ByteString[]): void {
    this.directories.removeTree(top);
    this.directories.set(top, { listing: new Map() });
    for (const record of records) {
      const path = record.slice(1);
      if (record[0] === UNREAD) this.linked(path).isUnread = true;
      else {
        const directory = directoryAbove(path);
        const kind = record[0] === DIRECTORY ? "directory" : "untracked file";
        this.linked(directory).listing.set(path.slice(directory.length), kind);
      }
    }
  }

  /** A new listing is linked into those above it, up to the top of the survey. */
  protected linked(directory: ByteString): Surveyed {
    let surveyed = this.directories.get(directory);
    if (surveyed === undefined) {
      surveyed = { listing: new Map() };
      this.directories.set(directory, surveyed);
      const above = directoryAbove(directory);
      this.linked(above).listing.set(directory.slice(above.length, -1), "tracked directory");
    }
    return surveyed;
  }
}
