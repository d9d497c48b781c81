import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { type ObjectId, parseObjectId } from "../base/hash.js";
import { resolveUserPath } from "../paths/user-path.js";
import { followRef, refHistory, resolveRef } from "../repository/refs.js";
import type { Repository } from "../repository/repository.js";
import { expandAbbreviation } from "./abbreviation.js";
import type { ObjectStore } from "./object-store.js";
import { findInTree } from "./tree.js";

const REF_SPELLINGS = ["%", "refs/%", "refs/tags/%", "refs/heads/%", "refs/remotes/%", "refs/remotes/%/HEAD"];
const SUFFIXES = /\^\{(\w*)\}|([~^])(\d*)/gy;
const LONGEST_TAG_CHAIN = 100;

/** The names in the header lines `field` of a commit or tag. */
function linksOf(objects: ObjectStore, oid: ObjectId, field: "object" | "tree" | "parent"): ObjectId[] {
  const [header] = objects.read(oid).data.toString("latin1").split("\n\n", 1);
  return header
    .split("\n")
    .flatMap(
      (line) =>
        (line.startsWith(`${field} `) && parseObjectId(objects.hash, line.slice(field.length + 1))) || [],
    );
}

/** Follows tags, and a commit to its tree, until an object of the wanted type; for "", of any but "tag". */
function peel(objects: ObjectStore, start: ObjectId | undefined, wanted: string): ObjectId | undefined {
  let oid = start;
  for (let step = 0; oid !== undefined && objects.has(oid) && step < LONGEST_TAG_CHAIN; step++) {
    const { type } = objects.info(oid);
    if (type === wanted || wanted === "object" || (wanted === "" && type !== "tag")) return oid;
    oid =
      type === "tag" || type === "commit"
        ? linksOf(objects, oid, type === "tag" ? "object" : "tree")[0]
        : undefined;
  }
  return undefined;
}

function parentOf(objects: ObjectStore, oid: ObjectId | undefined, number: number): ObjectId | undefined {
  const commit = peel(objects, oid, "commit");
  return commit && number > 0 ? linksOf(objects, commit, "parent")[number - 1] : commit;
}

function fullRefName(repository: Repository, name: ByteString): ByteString | undefined {
  const spellings = REF_SPELLINGS.map((spelling) =>
    spelling.replace("%", () => (name === "@" ? "HEAD" : name)),
  );
  return spellings.find(
    (spelling) => /^[A-Z_-]+$|\//.test(spelling) && resolveRef(repository, spelling) !== undefined,
  );
}

function upstreamOf({ config }: Repository, ref: ByteString): ByteString | undefined {
  const branch = ref.replace(/^refs\/heads\//, "");
  const [remote, merge] = [config.string(`branch.${branch}.remote`), config.string(`branch.${branch}.merge`)];
  return remote === "." ? merge : remote && merge?.replace(/^refs\/heads\//, () => `refs/remotes/${remote}/`);
}

function resolveName(repository: Repository, objects: ObjectStore, text: ByteString): ObjectId | undefined {
  const [, name = text, selector] = /^(.*)@\{(\d+|u|upstream)\}$/s.exec(text) ?? [];
  const whole = parseObjectId(repository.hash, text);
  if (whole !== undefined) return whole;
  const ref = name === "" && selector ? followRef(repository, "HEAD").name : fullRefName(repository, name);
  if (selector?.startsWith("u"))
    return ref && resolveRef(repository, upstreamOf(repository, followRef(repository, ref).name) ?? "");
  if (selector !== undefined) return ref && refHistory(repository, ref)[Number(selector)];
  if (ref !== undefined) return resolveRef(repository, ref);
  const digits = /(?:^|.-g)([0-9a-f]{4,64})$/i.exec(text)?.[1];
  return digits && expandAbbreviation(objects, digits.toLowerCase());
}

/** The object that a revision names: see gitrevisions(7). Searches, and selectors by date, are not understood. */
export function resolveRevision(
  repository: Repository,
  objects: ObjectStore,
  text: ByteString,
): ObjectId | undefined {
  const [, name, suffixes, path] = /^([^~^:]*)([^:]*)(?::(.*))?$/s.exec(text) ?? [];
  let oid = resolveName(repository, objects, name);
  let understood = 0;
  for (const [suffix, type, sign, digits] of suffixes.matchAll(SUFFIXES)) {
    const number = Number(digits || 1);
    understood += suffix.length;
    if (type !== undefined) oid = peel(objects, oid, type);
    else if (sign === "^" || number === 0) oid = parentOf(objects, oid, number);
    else for (let left = number; left > 0 && oid !== undefined; left--) oid = parentOf(objects, oid, 1);
  }
  if (understood < suffixes.length) return undefined;
  if (path === undefined) return oid;
  const tree = peel(objects, oid, "tree");
  return (
    tree && findInTree(objects, tree, /^\.\.?\//.test(path) ? resolveUserPath(path, repository) : path)?.oid
  );
}

export function resolveTree(repository: Repository, objects: ObjectStore, text: ByteString): ObjectId {
  const oid = resolveRevision(repository, objects, text);
  const unsupported = /^:\/|\^\{\/|@\{(?!\d+\}|u\}|upstream\})/.exec(text)?.[0];
  if (oid === undefined && unsupported)
    throw new Failure("UNSUPPORTED", `the '${unsupported}' form in revision '${text}' is not supported`);
  if (oid === undefined) throw new Failure("INVALID_ARGUMENT", `tree-ish ${text} not found.`);
  const tree = peel(objects, oid, "tree");
  if (tree === undefined) throw new Failure("INVALID_ARGUMENT", `bad tree-ish ${text}`);
  return tree;
}
