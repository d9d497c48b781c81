import type { ByteString } from "../base/bytes.js";
import type { FilterResult } from "../base/context.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { DirectoryMap } from "../paths/directory-map.js";

/*
 * The server runs no filter. It declines such a call with a *ticket*, a number that stands for that moment. The ordinary
 * command then runs the filter, and reports the result with the ticket. That command read the file after the ticket was
 * given, so the result holds if no event has named the file since.
 */

/** Beyond either, all is forgotten, which costs one more declined call. */
const MOST_LOGGED_PATHS = 10_000;
const MOST_BYTES = 32 << 20;
const BYTES_OF_A_RESULT = 500;

let latestTicket = 0;

export function newTicket(): number {
  return ++latestTicket;
}

/** What filters have made of the files of one work tree. */
export class FilterResults {
  private results = new DirectoryMap<Map<ByteString, FilterResult>>();
  /** Counts what has been taken in, and not what has been forgotten since. */
  private bytes = 0;
  /** For each path that has changed, the latest ticket that was given before that. */
  private readonly changedAfter = new Map<ByteString, number>();
  /** For this ticket and earlier ones, it is not known what has changed. */
  private voidUpTo = latestTicket;

  get(path: ByteString): FilterResult | undefined {
    return this.results.get(directoryAbove(path))?.get(path);
  }

  /** The file's folder must be watched. */
  offer(result: FilterResult, ticket: number): void {
    const { path, blob } = result;
    if (ticket <= this.voidUpTo || ticket > latestTicket) return;
    for (let at = path; at !== ""; at = withoutClosingSlash(directoryAbove(at)))
      if (ticket <= (this.changedAfter.get(at) ?? 0)) return;
    const bytes = BYTES_OF_A_RESULT + (blob?.length ?? 0);
    if (this.bytes + bytes > MOST_BYTES) this.forgetResults();
    this.bytes += bytes;
    const directory = directoryAbove(path);
    this.results.set(directory, (this.results.get(directory) ?? new Map()).set(path, result));
  }

  /** The file at the path, or any below it, may have changed. */
  forget(path: ByteString): void {
    // Without a ticket that could still be used, there is no result either.
    if (latestTicket === this.voidUpTo && this.bytes === 0) return;
    this.results.get(directoryAbove(path))?.delete(path);
    this.results.removeTree(`${path}/`);
    this.changedAfter.set(path, latestTicket);
    if (this.changedAfter.size > MOST_LOGGED_PATHS) this.voidTickets();
  }

  forgetAll(): void {
    this.forgetResults();
    this.voidTickets();
  }

  private forgetResults(): void {
    this.results = new DirectoryMap();
    this.bytes = 0;
  }

  private voidTickets(): void {
    this.changedAfter.clear();
    this.voidUpTo = latestTicket;
  }
}
