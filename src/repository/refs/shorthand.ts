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
const SHORTHAND = /^(?:@\{-(\d+)\}|(.*?))(?:@\{(u|upstream|push)\})?(?:@\{(\d{1,8})\})?$/is;

/** As in git, a broken ref gives way to a later spelling, with a warning. With none it is a failure. */
function fullRefName(repository: Repository, name: ByteString): ByteString | undefined {
  let broken: BrokenRef | undefined;
  for (const spelling of SPELLINGS.map((pattern) => pattern.replace("%", () => name))) {
    const ownName = addressOf(spelling).name;
    if (!/^(?:refs\/|[A-Z_-]+$)/.test(ownName)) continue;
    try {
      if (resolveRef(repository, spelling) === undefined) continue;
      if (broken !== undefined) repository.context.warn(`ignoring ${broken.summary}`);
      return spelling;
    } catch (error) {
      if (!(error instanceof BrokenRef)) throw error;
      // Other files in capitals, such as COMMIT_EDITMSG, were never refs.
      if (/^refs\/|HEAD$/.test(ownName)) broken ??= error;
    }
  }
  if (broken !== undefined) throw broken;
  return undefined;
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
  return branch && (lowerAscii(mark) === "push" ? pushTargetOf : upstreamOf)(repository.config, branch);
}

/** What the ref was `count` changes ago. A symbolic ref without a log has that of its target. */
function earlierValue(repository: Repository, ref: ByteString, count: number): ObjectId | undefined {
  const { name, oid } = followRef(repository, ref);
  const [latest] = refHistory(repository, ref);
  let steps = 0;
  let oldest: ObjectId | undefined;
  for (const { before, after } of refHistory(repository, latest ? ref : name)) {
    if (steps++ === count) return count === 0 ? oid : after;
    oldest = before;
  }
  return steps === count && oldest !== repository.hash.nullId ? oldest : undefined;
}

export function resolveShorthand(repository: Repository, text: ByteString): ObjectId | undefined {
  const [, checkouts, written, mark, changes] = SHORTHAND.exec(text) ?? [];
  let name = checkouts ? earlierCheckout(repository, Number(checkouts)) : written.replace(/^@$/, "HEAD");
  if (name !== undefined && mark) name = counterpartOf(repository, name, mark);
  if (name === undefined) return undefined;
  const ref = name === "" && changes ? followRef(repository, "HEAD").name : fullRefName(repository, name);
  if (changes) return ref && earlierValue(repository, ref, Number(changes));
  return parseObjectId(repository.hash, name) ?? (ref && resolveRef(repository, ref));
}
