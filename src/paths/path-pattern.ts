import { type ByteString, lowerAscii } from "../base/bytes.js";
import type { Clues } from "./pattern-index.js";
import { literalLength, Wildcard } from "./wildmatch.js";

export interface PathPatternOptions {
  /** The directory of the file that holds the pattern: "" for the top, else with a closing slash. */
  readonly base?: ByteString;
  readonly ignoreCase?: boolean;
}

/** One pattern of an ignore or attributes file, without any leading `!`. */
export class PathPattern implements Clues {
  readonly lastByte: ByteString | undefined;
  /** It ends with a slash. */
  private readonly directoryOnly: boolean;
  /** It has no other slash, so it applies to the last component of a path, at any depth. */
  private readonly nameOnly: boolean;
  /** The bytes that a match starts with; for a pattern with a slash, they include the base. */
  private readonly head: ByteString;
  /** For `*.ext` and the like, the bytes that a match ends with. */
  private readonly tail: ByteString | undefined;
  private readonly rest: ByteString;
  private readonly ignoreCase: boolean;
  private compiled: Wildcard | undefined;

  constructor(source: ByteString, { base = "", ignoreCase = false }: PathPatternOptions = {}) {
    this.ignoreCase = ignoreCase;
    this.directoryOnly = source.endsWith("/");
    const body = this.directoryOnly ? source.slice(0, -1) : source;
    this.lastByte = /[*?\]]$/.test(body) ? undefined : body.slice(-1);
    this.nameOnly = !body.includes("/");
    const literal = body.slice(body.startsWith("/") ? 1 : 0, literalLength(body));
    this.head = this.fold(this.nameOnly ? literal : base + literal);
    this.rest = body.slice(literalLength(body));
    const afterStar = this.rest.slice(1);
    const isSuffix = this.nameOnly && body.startsWith("*") && literalLength(afterStar) === afterStar.length;
    this.tail = isSuffix ? this.fold(afterStar) : undefined;
  }

  /** `path` starts at the top of the work tree, lies under the base, and has no closing slash. */
  matches(path: ByteString, isDirectory: boolean): boolean {
    if (this.directoryOnly && !isDirectory) return false;
    const text = this.fold(path);
    if (this.tail !== undefined) return text.endsWith(this.tail);
    const start = this.nameOnly ? text.lastIndexOf("/") + 1 : 0;
    if (!text.startsWith(this.head, start)) return false;
    if (this.rest === "") return text.length === start + this.head.length;
    return this.wildcard.matches(text, start + this.head.length);
  }

  literals(): ByteString[] {
    return [this.head, ...this.wildcard.literals()];
  }

  /** As in git, it sees only what follows the head, so a `**` right after that counts as the start of a name. */
  private get wildcard(): Wildcard {
    this.compiled ??= new Wildcard(this.rest, { pathname: !this.nameOnly, ignoreCase: this.ignoreCase });
    return this.compiled;
  }

  private fold(text: ByteString): ByteString {
    return this.ignoreCase ? lowerAscii(text) : text;
  }
}
