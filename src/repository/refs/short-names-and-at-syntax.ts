import { type ByteString, lowerAscii } from "../../base/bytes.js";
import { type ObjectId, parseObjectId } from "../../base/hash.js";
import type { Repository } from "../repository.js";
import { BrokenRef } from "./backend.js";
import { addressOf } from "./names.js";
import { currentBranch, followRef, refHistory, resolveRef } from "./resolve.js";
import { pushTargetOf, upstreamOf } from "./tracking.js";

/* The ways that gitrevisions(7) has to name a ref: `main`, `@{-1}`, `main@{upstream}`, `main@{2}`. */

const SPELLINGS = ["%", "refs/%", "refs/tags/%", "refs/heads/%", "refs/remotes/%", "refs/remotes/%/HEAD"];
/** Git takes a number of nine digits or more for a time. */
const SHORTHAND = /^(?:@\{-(\d+)\}|(.*?))(?:@\{(u|upstream|push)\})?(?:@\{0*(\d{1,8})\})?$/is;

/** The full names that a name may be short for, in git's order of preference. */
export function spellingsOf(name: ByteString): ByteString[] {
  return SPELLINGS.map((pattern) => pattern.replace("%", () => name));
}

/**
 * The refs that a name may stand for, in git's order of preference. As in git, a broken ref gives way to a later
 * spelling, with a warning. With none it is a failure.
 */
function* refsNamed(repository: Repository, name: ByteString): Iterable<{ ref: ByteString; oid: ObjectId }> {
  let broken: BrokenRef | undefined;
  for (const spelling of spellingsOf(name)) {
    let oid: ObjectId | undefined;
    try {
      oid = resolveRef(repository, spelling);
    } catch (error) {
      if (!(error instanceof BrokenRef)) throw error;
      // The git directory has other files, such as `config` and COMMIT_EDITMSG, that were never refs.
      if (/^(?:refs\/|[A-Z_-]*HEAD$)/.test(addressOf(spelling).name)) broken ??= error;
    }
    if (oid === undefined) continue;
    if (broken !== undefined) repository.context.warn(`ignoring ${broken.summary}`);
    broken = undefined;
    yield { ref: spelling, oid };
  }
  if (broken !== undefined) throw broken;
}

/** The branch or commit that was left `count` checkouts ago. */
function earlierCheckout(repository: Repository, count: number): ByteString | undefined {
  let seen = 0;
  for (const { message } of refHistory(repository, "HEAD")) {
    const left = /^checkout: moving from (.*?) to /s.exec(message)?.[1];
    if (left !== undefined && ++seen === count) return left;
  }
  return undefined;
}

function counterpartOf(repository: Repository, name: ByteString, mark: string): ByteString | undefined {
  const branch = name === "" || name === "HEAD" ? currentBranch(repository) : name;
  return branch && (lowerAscii(mark) === "push" ? pushTargetOf : upstreamOf)(repository, branch);
}

/** The first ref of this name that has a log. A symbolic ref without one has that of its target. */
function loggedRef(repository: Repository, name: ByteString): ByteString | undefined {
  for (const { ref } of refsNamed(repository, name)) {
    const logged = [ref, followRef(repository, ref).name].find((each) => repository.refs.hasLog(each));
    if (logged !== undefined) return logged;
  }
  return undefined;
}

/** What the ref was before its last `count` changes. Where it did not exist, as amid a rename, what it was before that. */
function earlierValue(repository: Repository, ref: ByteString, count: number): ObjectId | undefined {
  let changes = 0;
  for (const { before, after } of refHistory(repository, ref)) {
    if (count === 0) return after;
    if (++changes >= count && before !== repository.hash.nullId) return before;
  }
  return count === 0 ? resolveRef(repository, ref) : undefined;
}

export function resolveShorthand(repository: Repository, text: ByteString): ObjectId | undefined {
  const [, checkouts, written, mark, changes] = SHORTHAND.exec(text) ?? [];
  let name = checkouts ? earlierCheckout(repository, Number(checkouts)) : written.replace(/^@$/, "HEAD");
  if (name !== undefined && mark) name = counterpartOf(repository, name, mark);
  if (name === undefined) return undefined;
  if (changes) {
    const head = name === "" ? followRef(repository, "HEAD") : undefined;
    const ref = head ? head.oid && head.name : loggedRef(repository, name);
    return ref && earlierValue(repository, ref, Number(changes));
  }
  const [first] = refsNamed(repository, name);
  return parseObjectId(repository.hash, name) ?? first?.oid;
}
