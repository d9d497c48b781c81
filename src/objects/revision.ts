import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { type ObjectId, parseObjectId } from "../base/hash.js";
import { resolveUserPath } from "../paths/user-path.js";
import { BrokenRef } from "../repository/refs/backend.js";
import { headCommit } from "../repository/refs/resolve.js";
import { resolveShorthand } from "../repository/refs/short-names-and-at-syntax.js";
import type { Repository } from "../repository/repository.js";
import { expandAbbreviation } from "./abbreviation.js";
import { Ancestry, peel } from "./ancestry.js";
import type { ObjectStore } from "./object-store.js";
import { findInTree } from "./tree.js";

const SUFFIXES = /\^\{(\w*)\}|([~^])(\d*)/gy;
const UNSUPPORTED_FORMS = /^:\/|\^\{\/|@\{(?!(?:0*\d{1,8}|-\d+|u|upstream|push)\})/i;

function resolveName(repository: Repository, objects: ObjectStore, text: ByteString): ObjectId | undefined {
  const oid = parseObjectId(repository.hash, text) ?? resolveShorthand(repository, text);
  if (oid !== undefined) return oid;
  const digits = /(?:^|.-g)([0-9a-f]{4,64})$/i.exec(text)?.[1];
  return digits && expandAbbreviation(objects, digits.toLowerCase());
}

/** Such a name is a mistake in an argument. A missing object that a ref or another object names is not. */
function spellsNoObject(objects: ObjectStore, text: ByteString): boolean {
  const oid = parseObjectId(objects.hash, text);
  return oid !== undefined && !objects.has(oid);
}

/**
 * The object that a revision names: see gitrevisions(7). Searches, and selectors by date, are not understood.
 * A ref or an object that cannot be read on the way is a failure.
 */
export function resolveRevision(
  repository: Repository,
  objects: ObjectStore,
  text: ByteString,
): ObjectId | undefined {
  const [, name, suffixes, path] = /^([^~^:]*)([^:]*)(?::(.*))?$/s.exec(text) ?? [];
  if (suffixes.replace(SUFFIXES, "") !== "" || (name !== text && spellsNoObject(objects, name)))
    return undefined;
  const ancestry = new Ancestry(repository, objects);
  let oid = resolveName(repository, objects, name);
  for (const [, type, sign, digits] of suffixes.matchAll(SUFFIXES)) {
    if (oid === undefined) return undefined;
    const number = Number(digits || 1);
    if (type !== undefined) oid = peel(objects, oid, type);
    else oid = sign === "^" ? ancestry.parent(oid, number) : ancestry.ancestor(oid, number);
  }
  if (oid === undefined || path === undefined) return oid;
  const tree = peel(objects, oid, "tree");
  return (
    tree && findInTree(objects, tree, /^\.\.?\//.test(path) ? resolveUserPath(path, repository) : path)?.oid
  );
}

/** For where git carries on without the revision: a broken ref or a missing object is only warned of. */
export function revisionIfReadable(
  repository: Repository,
  objects: ObjectStore,
  text: ByteString,
): ObjectId | undefined {
  try {
    return resolveRevision(repository, objects, text);
  } catch (error) {
    if (!(error instanceof BrokenRef || (error instanceof Failure && error.code === "OBJECT_MISSING")))
      throw error;
    repository.context.warn(`cannot resolve '${text}': ${error.summary}`);
    return undefined;
  }
}

/** Like `resolveRevision`, but a revision that names nothing is a failure. */
export function requireRevision(repository: Repository, objects: ObjectStore, text: ByteString): ObjectId {
  const oid = resolveRevision(repository, objects, text);
  if (oid !== undefined) return oid;
  const unsupported = UNSUPPORTED_FORMS.exec(text)?.[0];
  if (unsupported)
    throw new Failure("UNSUPPORTED", `the '${unsupported}' form in revision '${text}' is not supported`);
  throw new Failure("INVALID_ARGUMENT", `tree-ish ${text} not found.`);
}

/** `oid` is what the revision `text` names. */
export function treeOfRevision(objects: ObjectStore, text: ByteString, oid: ObjectId): ObjectId {
  const tree = spellsNoObject(objects, text) ? undefined : peel(objects, oid, "tree");
  if (tree === undefined) throw new Failure("INVALID_ARGUMENT", `bad tree-ish ${text}`);
  return tree;
}

export function resolveTree(repository: Repository, objects: ObjectStore, text: ByteString): ObjectId {
  return treeOfRevision(objects, text, requireRevision(repository, objects, text));
}

/** The tree of HEAD's commit. Undefined only on an unborn branch. */
export function headTree(repository: Repository, objects: ObjectStore): ObjectId | undefined {
  return treeOfHead(objects, headCommit(repository));
}

export function treeOfHead(objects: ObjectStore, head: ObjectId | undefined): ObjectId | undefined {
  if (head === undefined) return undefined;
  const tree = peel(objects, head, "tree");
  if (tree === undefined) throw new BrokenRef("HEAD", `${head} is not a commit`);
  return tree;
}
