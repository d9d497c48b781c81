import type { ByteString } from "../../base/bytes.js";

const MALFORMED = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|(?:^|\/)(?:[./]|$)|\.lock(?:\/|$)|\.$|^@$/;
const PER_WORKTREE = /^(?:[A-Z_-]+$|refs\/(?:bisect|worktree|rewritten)\/)/;
const WITH_WORKTREE = /^(?:main-worktree|(worktrees\/[^/]+))\/(.*)$/s;

/** The rules of git-check-ref-format(1). */
export function isValidRefName(name: ByteString): boolean {
  return !MALFORMED.test(name);
}

export interface RefAddress {
  /** Whose ref it is: "worktrees/<id>", "" for the main worktree and for shared refs, undefined for this worktree. */
  readonly owner: ByteString | undefined;
  /** What its owner calls it. */
  readonly name: ByteString;
}

export function addressOf(name: ByteString): RefAddress {
  if (PER_WORKTREE.test(name)) return { owner: undefined, name };
  const [, owner = "", inner = ""] = WITH_WORKTREE.exec(name) ?? [];
  return PER_WORKTREE.test(inner) ? { owner, name: inner } : { owner: "", name };
}
