import { type ByteString, fromBuffer, fromText, toBuffer } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import type { Pacer } from "../base/pacer.js";
import type { ObjectStore } from "../objects/object-store.js";
import { trimEnd } from "./lines/text.js";

const OLD = 1;
const NEW = 2;
const BOTH = OLD | NEW;

interface Commit {
  readonly parents: readonly ObjectId[];
  readonly time: number;
  readonly subject: ByteString;
  /** From which of the two tips it is known to be reached. */
  reach: number;
}

/** How the histories of two commits differ. */
export interface Divergence {
  /** The first parents that only one of them has, newest first. */
  readonly commits: readonly { readonly subject: ByteString; readonly isNew: boolean }[];
  readonly direction: "forward" | "rewind" | "apart";
}

/** The first paragraph on one line, in UTF-8 if the commit names an encoding that is known. */
function subjectOf(message: ByteString, encoding: ByteString | undefined): ByteString {
  const lines = message
    .replace(/^(?:[ \t\r]*\n)+/, "")
    .split("\n")
    .map(trimEnd);
  const subject = lines.slice(0, [...lines, ""].indexOf("")).join(" ");
  try {
    return encoding === undefined ? subject : fromText(new TextDecoder(encoding).decode(toBuffer(subject)));
  } catch {
    return subject;
  }
}

function parseCommit(text: ByteString): Commit {
  const [header] = text.split("\n\n", 1);
  return {
    parents: header.match(/(?<=^parent )[0-9a-f]+$/gm) ?? [],
    time: Number(/^committer [^\n]*> (\d+)/m.exec(header)?.[1] ?? 0),
    subject: subjectOf(text.slice(header.length + 2), /^encoding (.+)$/m.exec(header)?.[1]),
    reach: 0,
  };
}

/** Keeps the queue newest first, and commits of one time in the order in which they came. */
function enqueue(queue: Commit[], commit: Commit): void {
  queue.splice(queue.findLastIndex(({ time }) => time >= commit.time) + 1, 0, commit);
}

class History {
  private readonly commits = new Map<ObjectId, Commit | undefined>();

  constructor(private readonly objects: ObjectStore) {}

  /** Undefined for one that is missing, as beyond the edge of a shallow clone. */
  commit(oid: ObjectId | undefined): Commit | undefined {
    if (oid === undefined) return undefined;
    if (!this.commits.has(oid)) {
      const object = this.objects.has(oid) ? this.objects.read(oid) : undefined;
      this.commits.set(oid, object?.type === "commit" ? parseCommit(fromBuffer(object.data)) : undefined);
    }
    return this.commits.get(oid);
  }

  /** Goes back until all that is left is shared, and too old to lead to a commit that seems not to be. */
  async markReach(tips: readonly Commit[], pacer: Pacer): Promise<void> {
    const queue: Commit[] = [];
    for (const tip of tips) enqueue(queue, tip);
    let oldestUnshared = Number.POSITIVE_INFINITY;
    while (queue.some(({ reach, time }) => reach !== BOTH || time >= oldestUnshared)) {
      const [{ parents, reach, time }] = queue.splice(0, 1);
      if (reach !== BOTH) oldestUnshared = Math.min(oldestUnshared, time);
      for (const parent of parents.map((oid) => this.commit(oid))) {
        if (parent === undefined || (parent.reach & reach) === reach) continue;
        parent.reach |= reach;
        enqueue(queue, parent);
      }
      if (pacer.due()) await pacer.pause();
    }
  }
}

/** Undefined unless both commits are there. */
export async function divergenceOf(
  objects: ObjectStore,
  from: ObjectId,
  to: ObjectId,
  pacer: Pacer,
): Promise<Divergence | undefined> {
  const history = new History(objects);
  const [old, next] = [history.commit(from), history.commit(to)];
  if (old === undefined || next === undefined) return undefined;
  [old.reach, next.reach] = [OLD, NEW];
  await history.markReach([old, next], pacer);
  const queue: Commit[] = [];
  for (const tip of [old, next]) enqueue(queue, tip);
  const commits: Divergence["commits"][number][] = [];
  for (let commit = queue.shift(); commit !== undefined; commit = queue.shift()) {
    if (commit.reach === BOTH) continue;
    commits.push({ subject: commit.subject, isNew: commit.reach === NEW });
    const parent = history.commit(commit.parents[0]);
    if (parent !== undefined) enqueue(queue, parent);
  }
  return { commits, direction: old.reach === BOTH ? "forward" : next.reach === BOTH ? "rewind" : "apart" };
}
