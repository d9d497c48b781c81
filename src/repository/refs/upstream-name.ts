import type { ByteString } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import type { Repository } from "../repository.js";
import { BrokenRef } from "./backend.js";
import { followRef, resolveRef } from "./resolve.js";
import { spellingsOf } from "./short-names-and-at-syntax.js";
import { upstreamOf } from "./tracking.js";

/** What a short name may leave out. */
const PREFIXES = ["refs/", "refs/tags/", "refs/heads/", "refs/remotes/"];

function resolveUnlessBroken(
  repository: Repository,
  ref: ByteString,
  onBroken?: (error: BrokenRef) => void,
): ObjectId | undefined {
  try {
    return resolveRef(repository, ref);
  } catch (error) {
    if (!(error instanceof BrokenRef)) throw error;
    onBroken?.(error);
    return undefined;
  }
}

/** The shortest name for which git would prefer no other ref: `heads/x` if there is a tag `x` too. */
function shortName(repository: Repository, ref: ByteString): ByteString {
  const names = PREFIXES.filter((prefix) => ref.startsWith(prefix)).map((prefix) => ref.slice(prefix.length));
  const leadsToRef = (name: ByteString): boolean =>
    spellingsOf(name).find((each) => each === ref || resolveUnlessBroken(repository, each)) === ref;
  return names.findLast(leadsToRef) ?? ref;
}

/** An upstream in the same repository may be given by a short name, or by a symbolic ref. */
function localRef(repository: Repository, name: ByteString): ByteString {
  const [ref, rival] = spellingsOf(name).filter((each) => resolveUnlessBroken(repository, each));
  const isAmbiguous = rival !== undefined && repository.config.boolean("core.warnambiguousrefs") !== false;
  return ref === undefined || isAmbiguous ? name : followRef(repository, ref).name;
}

/** The short name of a branch's upstream, and its object unless the ref is gone. As in git, a broken one is gone. */
export function findUpstream(
  repository: Repository,
  branch: ByteString,
): { name: ByteString; oid: ObjectId | undefined } | undefined {
  const { config, context } = repository;
  const configured = upstreamOf(repository, branch);
  if (configured === undefined) return undefined;
  const isLocal = config.string(`branch.${branch}.remote`) === ".";
  const ref = isLocal ? localRef(repository, configured) : configured;
  const oid = resolveUnlessBroken(repository, ref, ({ summary }) => context.warn(`ignoring ${summary}`));
  return { name: shortName(repository, ref), oid };
}
