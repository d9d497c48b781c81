import { type ByteString, fromText } from "../base/bytes.js";
import { Declined } from "../base/own-process.js";

const MOST_KEPT = 20;
/** A reason may quote an error, and a path may be as long as a request. */
const LONGEST_REASON = 200;
const LONGEST_PATH = 4096;
/** Most declines are by design: the server only reads, and only files. */
const NO_CURE = "none: only the ordinary command does that";

/** The calls that were declined for one reason and file. */
export interface Decline {
  readonly reason: ByteString;
  readonly path: ByteString | undefined;
  readonly cure: ByteString;
  readonly count: number;
}

/** Whatever ends a call without an answer declines it. A `Declined` may have become the cause of another error. */
export function declinedBy(error: unknown): Declined {
  if (error instanceof Declined) return error;
  if (error instanceof Error && error.cause) return declinedBy(error.cause);
  return new Declined(fromText(`the server failed: ${error}`), {
    cure: "if it goes on, run 'tsgit server stop'",
  });
}

/** What `tsgit server status` tells of the calls that were not served. */
export class RecentDeclines {
  /** Those that are no longer kept count too. */
  total = 0;
  /** The latest comes last. */
  private readonly byCause = new Map<string, Decline>();

  add({ message, details }: Declined): void {
    const reason = message.slice(0, LONGEST_REASON);
    const path = details.path?.slice(0, LONGEST_PATH);
    const key = `${reason}\0${path}`;
    const count = (this.byCause.get(key)?.count ?? 0) + 1;
    this.byCause.delete(key);
    this.byCause.set(key, { reason, path, cure: details.cure ?? NO_CURE, count });
    const [oldest] = this.byCause.keys();
    if (this.byCause.size > MOST_KEPT) this.byCause.delete(oldest);
    this.total++;
  }

  /** The latest comes first. */
  list(): Decline[] {
    return [...this.byCause.values()].reverse();
  }
}
