import type { ByteString } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import { BrokenRef, type LogEntry } from "./backend.js";
import { isValidRefName } from "./names.js";
import type { WithRefs } from "./store.js";

const LONGEST_CHAIN = 5;
const REPLACEMENTS = "refs/replace/";

/** Where a chain of symbolic refs ends. A ref that does not exist, such as an unborn branch, has no object. */
export function followRef({ refs }: WithRefs, start: ByteString): { name: ByteString; oid?: ObjectId } {
  if (!isValidRefName(start)) return { name: start };
  let name = start;
  for (let step = 0; step < LONGEST_CHAIN; step++) {
    const value = refs.read(name);
    if (value === undefined && name === "HEAD") throw new BrokenRef(name, "it is missing");
    if (value === undefined) return { name };
    if ("oid" in value) {
      if (value.oid === refs.format.hash.nullId) throw new BrokenRef(name, "its object name is all zeros");
      return { name, oid: value.oid };
    }
    if (!isValidRefName(value.target))
      throw new BrokenRef(name, `it points to the invalid name '${value.target}'`);
    name = value.target;
  }
  throw new BrokenRef(start, "its symbolic refs form a loop, or too long a chain");
}

export function resolveRef(repository: WithRefs, name: ByteString): ObjectId | undefined {
  return followRef(repository, name).oid;
}

/** Undefined only on an unborn branch. */
export function headCommit(repository: WithRefs): ObjectId | undefined {
  return resolveRef(repository, "HEAD");
}

/** Without "refs/heads/". Undefined for any other ref. */
export function branchNameOf(ref: ByteString): ByteString | undefined {
  return /^refs\/heads\/(.*)$/s.exec(ref)?.[1];
}

/** Undefined if `ref` does not lead to a branch, as a detached HEAD does not. */
export function currentBranch(repository: WithRefs, ref: ByteString = "HEAD"): ByteString | undefined {
  return branchNameOf(followRef(repository, ref).name);
}

/** The changes to a ref, the latest first. */
export function refHistory({ refs }: WithRefs, name: ByteString): Iterable<LogEntry> {
  return isValidRefName(name) ? refs.log(name) : [];
}

/** The objects that `git replace` has put others in place of. The names of their refs start with `base`. */
export function replacements(repository: WithRefs, base: ByteString = REPLACEMENTS): Map<ObjectId, ObjectId> {
  const replaced = new Map<ObjectId, ObjectId>();
  const folder = base.startsWith("refs/") ? base.slice(0, base.lastIndexOf("/") + 1) : "refs/";
  if (!isValidRefName(`${folder}name`)) return replaced;
  for (const [name, value] of repository.refs.list(folder)) {
    if (!name.startsWith(base)) continue;
    const replacement = "oid" in value ? value.oid : resolveRef(repository, name);
    if (replacement !== undefined) replaced.set(name.slice(name.lastIndexOf("/") + 1), replacement);
  }
  return replaced;
}
