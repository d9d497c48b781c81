import type { ByteSource } from "../../base/byte-source.js";
import { type ByteString, compareBytes } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { type HashAlgorithm, type ObjectId, parseObjectId } from "../../base/hash.js";

const HEADER = "# pack-refs with:";
/** Opens the line after a tag's, which names what the tag points to. */
const CARET = "^";
const LONGEST_QUOTE = 120;
const LONGEST_LINE = 1 << 20;
const BLOCK_SIZE = 2 << 10;

export interface PackedRef {
  readonly name: ByteString;
  readonly oid: ObjectId;
  /** Where the next one starts. */
  readonly end: number;
}

/** A `packed-refs` file. If it promises to be in order, a search reads only the few blocks that it visits. */
export class PackedRefs {
  private readonly blocks = new Map<number, ByteString>();
  private readonly start: number = 0;
  /** Only for a file that makes no such promise. */
  private readonly sorted: readonly PackedRef[] | undefined;

  constructor(
    /** To be replaced when the file has been opened again. */
    public source: ByteSource,
    private readonly size: number,
    private readonly path: ByteString,
    private readonly hash: HashAlgorithm,
  ) {
    if (size === 0) return;
    // A crash leaves its damage at the end, so git checks the last line whatever it looks for.
    this.lineAt(this.startOfLine(size - 1));
    const first = this.lineAt(0);
    if (first.startsWith(HEADER)) this.start = first.length + 1;
    if (this.start === 0 || !first.split(" ").includes("sorted"))
      this.sorted = [...this.refsAt(this.start)].sort((left, right) => compareBytes(left.name, right.name));
    else if (this.start < size) this.refAt(this.startOfRef(size - 1));
  }

  /** The refs in order, from `name` or the first after it. */
  from(name: ByteString): Iterable<PackedRef> {
    if (this.sorted !== undefined) return this.sorted.filter((ref) => ref.name >= name);
    let [low, high] = [this.start, this.size];
    while (low < high) {
      const middle = Math.max(this.startOfRef(Math.floor((low + high) / 2)), low);
      const line = this.lineAt(middle);
      const found = line.slice(this.hash.size * 2 + 1);
      if (found === name) return this.refsAt(middle);
      if (found > name) high = middle;
      else low = this.afterPeeled(middle + line.length + 1);
    }
    // Git minds no damaged line on the way. But if one has misled the search, the search has ended beside it.
    if (low > this.start) this.refAt(this.startOfRef(low - 1));
    return this.refsAt(low);
  }

  private *refsAt(start: number): Iterable<PackedRef> {
    for (let at = start; at < this.size; ) {
      const ref = this.refAt(at);
      yield ref;
      at = ref.end;
    }
  }

  private refAt(start: number): PackedRef {
    const line = this.lineAt(start);
    const digits = this.hash.size * 2;
    const oid = parseObjectId(this.hash, line.slice(0, digits));
    if (oid === undefined || !/^ [^\x00-\x20]+$/.test(line.slice(digits)))
      throw this.damage("unexpected", line);
    const next = start + line.length + 1;
    const end = this.afterPeeled(next);
    if (end > next && parseObjectId(this.hash, this.lineAt(next).slice(1)) === undefined)
      throw this.damage("unexpected", this.lineAt(next));
    return { name: line.slice(digits + 1), oid, end };
  }

  private isPeeled(start: number): boolean {
    return start < this.size && this.blockAround(start)[start % BLOCK_SIZE] === CARET;
  }

  private afterPeeled(start: number): number {
    return this.isPeeled(start) ? start + this.lineAt(start).length + 1 : start;
  }

  private startOfRef(within: number): number {
    const start = this.startOfLine(within);
    return this.isPeeled(start) ? this.startOfLine(start - 1) : start;
  }

  private startOfLine(within: number): number {
    for (let at = within - 1; at >= 0; at -= (at % BLOCK_SIZE) + 1) {
      const found = this.blockAround(at).lastIndexOf("\n", at % BLOCK_SIZE);
      if (found >= 0) return at - (at % BLOCK_SIZE) + found + 1;
      if (within - at > LONGEST_LINE) throw this.damage("overlong", this.blockAround(at));
    }
    return 0;
  }

  private lineAt(start: number): ByteString {
    let line = "";
    for (let at = start; line.length <= LONGEST_LINE; at = start + line.length) {
      const rest = this.blockAround(at).slice(at % BLOCK_SIZE);
      if (rest === "") throw this.damage("unterminated", line);
      const length = rest.indexOf("\n");
      if (length >= 0) return line + rest.slice(0, length);
      line += rest;
    }
    throw this.damage("overlong", line);
  }

  private blockAround(position: number): ByteString {
    const start = position - (position % BLOCK_SIZE);
    const block = this.blocks.get(start) ?? this.source(start, BLOCK_SIZE).toString("latin1");
    this.blocks.set(start, block);
    return block;
  }

  private damage(kind: string, line: ByteString): Failure {
    const { path } = this;
    return new Failure("REF_CORRUPT", `${kind} line in ${path}: ${line.slice(0, LONGEST_QUOTE)}`, { path });
  }
}
