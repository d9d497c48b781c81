import { type ByteString, fromBuffer, fromText, toBuffer } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { Ancestry, type Commit, peel } from "../objects/ancestry.js";
import { findUnshared } from "../objects/divergence.js";
import type { ObjectStore } from "../objects/object-store.js";
import type { Repository } from "../repository/repository.js";
import { trimEnd } from "./lines/text.js";

/** How the histories of two commits differ. */
export interface Divergence {
  /** The first parents that only one of them has, newest first. */
  readonly commits: readonly { readonly subject: ByteString; readonly isNew: boolean }[];
  readonly direction: "forward" | "rewind" | "apart";
}

/** The first paragraph on one line, in UTF-8 if the commit names an encoding that is known. */
function subjectOf(commit: ByteString): ByteString {
  const [header] = commit.split("\n\n", 1);
  const encoding = /^encoding (.+)$/m.exec(header)?.[1];
  const lines = commit
    .slice(header.length + 2)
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

/** Undefined unless both commits are there. */
export async function divergenceOf(
  repository: Repository,
  objects: ObjectStore,
  from: ObjectId,
  to: ObjectId,
): Promise<Divergence | undefined> {
  const [old, next] = [from, to].map((oid) => (objects.has(oid) ? peel(objects, oid, "commit") : undefined));
  if (old === undefined || next === undefined) return undefined;
  const { pacer } = repository.context;
  const ancestry = new Ancestry(repository, objects);
  const { ours: removed, theirs: added } = await findUnshared(ancestry, old, next, pacer);
  // One line of first parents for each side. Of two commits of one time, that which has waited longer goes first.
  const queue: { commit: Commit; isNew: boolean }[] = [];
  const unshared = new Set([...removed, ...added]);
  const enqueue = (commit: Commit | undefined, isNew: boolean): void => {
    // Grafts can form a loop, so each commit is taken only once.
    if (commit === undefined || !unshared.delete(commit)) return;
    const goesFirst = queue.length > 0 && ancestry.timeOf(commit) > ancestry.timeOf(queue[0].commit);
    queue.splice(goesFirst ? 0 : queue.length, 0, { commit, isNew });
  };
  enqueue(ancestry.commit(old), false);
  enqueue(ancestry.commit(next), true);
  const commits: Divergence["commits"][number][] = [];
  for (let first = queue.shift(); first !== undefined; first = queue.shift()) {
    const { commit, isNew } = first;
    commits.push({ subject: subjectOf(fromBuffer(objects.read(ancestry.idOf(commit)).data)), isNew });
    enqueue(ancestry.parentOf(commit, 0), isNew);
    if (pacer.due()) await pacer.pause();
  }
  return { commits, direction: removed.length === 0 ? "forward" : added.length === 0 ? "rewind" : "apart" };
}
