import { type ByteString, compareBytes } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { type HashAlgorithm, type ObjectId, parseObjectId } from "../../base/hash.js";

const HEADER = "# pack-refs with:";
const NEWLINE = 0x0a;
/** Opens the line after a tag's, which names what the tag points to. */
const CARET = 0x5e;
const LONGEST_QUOTE = 120;

export interface PackedRef {
  readonly name: ByteString;
  readonly oid: ObjectId;
  /** Where the next one starts. */
  readonly end: number;
}

/** A `packed-refs` file. A search decodes only the lines that it visits, and those beside the name are among them. */
export class PackedRefs {
  private readonly start: number = 0;
  /** Only for a file that does not promise to be in order. */
  private readonly sorted: readonly PackedRef[] | undefined;

  constructor(
    private readonly bytes: Buffer,
    private readonly path: ByteString,
    private readonly hash: HashAlgorithm,
  ) {
    const tail = bytes.lastIndexOf(NEWLINE) + 1;
    if (tail < bytes.length) throw this.damage("unterminated", bytes.toString("latin1", tail));
    const first = this.lineAt(0);
    if (first.startsWith(HEADER)) this.start = first.length + 1;
    if (this.start === 0 || !first.split(" ").includes("sorted"))
      this.sorted = [...this.refsAt(this.start)].sort((left, right) => compareBytes(left.name, right.name));
    // A crash leaves its damage at the end, so git checks the last line whatever it looks for.
    else if (this.start < bytes.length) this.refAt(this.startOfRef(bytes.length - 1));
  }

  /** The refs in order, from `name` or the first after it. */
  from(name: ByteString): Iterable<PackedRef> {
    if (this.sorted !== undefined) return this.sorted.filter((ref) => ref.name >= name);
    let [low, high] = [this.start, this.bytes.length];
    while (low < high) {
      const middle = Math.max(this.startOfRef(Math.floor((low + high) / 2)), low);
      const ref = this.refAt(middle);
      if (ref.name < name) low = ref.end;
      else high = middle;
    }
    return this.refsAt(low);
  }

  private *refsAt(start: number): Iterable<PackedRef> {
    for (let at = start; at < this.bytes.length; ) {
      const ref = this.refAt(at);
      yield ref;
      at = ref.end;
    }
  }

  private startOfRef(within: number): number {
    const startOfLine = (at: number): number => (at > 0 ? this.bytes.lastIndexOf(NEWLINE, at - 1) + 1 : 0);
    const start = startOfLine(within);
    return this.bytes[start] === CARET ? startOfLine(start - 1) : start;
  }

  private refAt(start: number): PackedRef {
    const line = this.lineAt(start);
    const digits = this.hash.size * 2;
    const oid = parseObjectId(this.hash, line.slice(0, digits));
    if (oid === undefined || !/^ [^\x00-\x20]+$/.test(line.slice(digits)))
      throw this.damage("unexpected", line);
    let end = start + line.length + 1;
    if (this.bytes[end] === CARET) {
      const peeled = this.lineAt(end);
      if (parseObjectId(this.hash, peeled.slice(1)) === undefined) throw this.damage("unexpected", peeled);
      end += peeled.length + 1;
    }
    return { name: line.slice(digits + 1), oid, end };
  }

  private lineAt(start: number): ByteString {
    return this.bytes.toString("latin1", start, this.bytes.indexOf(NEWLINE, start));
  }

  private damage(kind: string, line: ByteString): Failure {
    const { path } = this;
    return new Failure("REF_CORRUPT", `${kind} line in ${path}: ${line.slice(0, LONGEST_QUOTE)}`, { path });
  }
}
