import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { HashAlgorithm } from "../../base/hash.js";
import { parseObjectId } from "../../base/hash.js";
import { isValidRefName } from "./names.js";

/* Refspecs, as git-fetch(1) and git-push(1) define them: `[+]<source>[:<destination>]`, or `^<source>` to exclude. */

export type Direction = "fetch" | "push";

export interface Refspec {
  readonly isNegative: boolean;
  /** If it holds a `*`, so does the destination. */
  readonly source: ByteString;
  /** Undefined without a colon. */
  readonly destination: ByteString | undefined;
}

const isPattern = (side: ByteString): boolean => side.includes("*");
const isRefOrPattern = (side: ByteString): boolean => isValidRefName(side.replace("*", "x"));

function isValid(
  { isNegative, source, destination }: Refspec,
  direction: Direction,
  hash: HashAlgorithm,
): boolean {
  if (isNegative)
    return destination === undefined && isRefOrPattern(source) && parseObjectId(hash, source) === undefined;
  if (direction === "push" && destination === undefined) return isRefOrPattern(source);
  if (isPattern(source) !== isPattern(destination ?? "")) return false;
  if (direction === "fetch") return [source, destination].every((side) => !side || isRefOrPattern(side));
  // ":" pushes the branches that both sides have. A source without a pattern may be any revision.
  if (!destination) return source === "";
  return isRefOrPattern(destination) && (!isPattern(source) || isRefOrPattern(source));
}

export function parseRefspec(text: ByteString, direction: Direction, hash: HashAlgorithm): Refspec {
  const isNegative = text.startsWith("^");
  const sides = isNegative || text.startsWith("+") ? text.slice(1) : text;
  const colon = sides.lastIndexOf(":");
  const source = colon < 0 ? sides : sides.slice(0, colon);
  const refspec = {
    isNegative,
    source: source === "@" ? "HEAD" : source,
    destination: colon < 0 ? undefined : sides.slice(colon + 1),
  };
  if (!isValid(refspec, direction, hash)) throw new Failure("INVALID_CONFIG", `invalid refspec '${text}'`);
  return refspec;
}

/** What `ref` becomes if it matches `from`: `to`, with the part that the `*` stood for. */
function translate(ref: ByteString, from: ByteString, to: ByteString): ByteString | undefined {
  if (!isPattern(from)) return ref === from ? to : undefined;
  const [head, tail] = from.split("*");
  const rest = ref.slice(head.length);
  if (!ref.startsWith(head) || !rest.endsWith(tail)) return undefined;
  return to.replace("*", () => rest.slice(0, rest.length - tail.length));
}

/**
 * Git does not try the negative refspecs on `ref` itself, but on the sources that the other refspecs give for it, and
 * it reads a pattern from right to left for that. So `^refs/heads/x` takes the upstream away beside
 * `refs/heads/x:refs/remotes/origin/x`, but not beside `refs/heads/*:refs/remotes/origin/*`.
 */
function isExcluded(refspecs: readonly Refspec[], ref: ByteString, direction: Direction): boolean {
  const sources = refspecs.flatMap(({ isNegative, source, destination }) => {
    if (isNegative) return [];
    if (direction === "push" && destination === "") return ref;
    return translate(ref, isPattern(source) ? (destination ?? source) : source, source) ?? [];
  });
  return refspecs.some(
    ({ isNegative, source }) =>
      isNegative && sources.some((each) => translate(each, source, "") !== undefined),
  );
}

/** Where the first refspec that matches sends `ref`. */
export function destinationOf(
  refspecs: readonly Refspec[],
  ref: ByteString,
  direction: Direction,
): ByteString | undefined {
  if (isExcluded(refspecs, ref, direction)) return undefined;
  for (const { source, destination } of refspecs) {
    const found = destination === undefined ? undefined : translate(ref, source, destination);
    if (found !== undefined) return found || undefined;
  }
  return undefined;
}
