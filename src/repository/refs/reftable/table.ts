import { inflateSync } from "node:zlib";
import type { ByteSource } from "../../../base/byte-source.js";
import type { ByteString } from "../../../base/bytes.js";
import { Failure } from "../../../base/errors.js";
import type { HashAlgorithm } from "../../../base/hash.js";
import { IndexDamage } from "../../../index-format/damage.js";
import { type Block, recordsFrom } from "./block.js";
import { type Layout, readLayout, type Section } from "./layout.js";
import { INDEX_RECORDS, type RecordKind, type TableRecord } from "./records.js";

/** A type and a length. */
const BLOCK_HEADER_SIZE = 4;

interface PlacedBlock extends Block {
  readonly type: string;
  readonly position: number;
  readonly next: number;
}

/** What `inflateSync` returns with `info`, which its declaration leaves out. */
interface Inflated {
  readonly buffer: Buffer;
  readonly engine: { readonly bytesWritten: number };
}

/** One file in the format of git's technical/reftable.txt. Only the blocks on the way to a key are read. */
export class Table {
  private readonly layout: Layout;

  constructor(
    private readonly path: ByteString,
    private readonly source: ByteSource,
    size: number,
    private readonly hash: HashAlgorithm,
  ) {
    try {
      this.layout = readLayout(source, size, hash);
    } catch (error) {
      throw this.explained(error);
    }
  }

  /** The records in order, from the key `wanted` or the first after it. */
  *from<Value>(kind: RecordKind<Value>, wanted: ByteString): Generator<TableRecord<Value>, undefined> {
    const section = kind.blockType === "r" ? this.layout.refs : this.layout.logs;
    try {
      for (let position = this.locate(section, wanted); position < section.end; ) {
        const block = this.blockAt(position);
        if (block.type === INDEX_RECORDS.blockType && section.index > 0) return;
        if (block.type !== kind.blockType) throw this.damage("a block is of the wrong type");
        yield* recordsFrom(block, kind, wanted);
        position = block.next;
      }
    } catch (error) {
      throw this.explained(error);
    }
  }

  /** Where to start reading for `wanted`. */
  private locate({ start, index, end }: Section, wanted: ByteString): number {
    if (index === 0) return start;
    // Git adds a level only above four blocks or more, so the top level may have several.
    for (let position = index; position < end; ) {
      const block = this.blockAt(position);
      if (block.type !== INDEX_RECORDS.blockType) throw this.damage("its index is missing");
      const [entry] = recordsFrom(block, INDEX_RECORDS, wanted);
      if (entry !== undefined) return this.descend(block, entry.value, wanted);
      position = block.next;
    }
    return end;
  }

  private descend(top: PlacedBlock, child: number, wanted: ByteString): number {
    for (let parent = top, position = child; ; ) {
      // Blocks are written before their index, which rules out a loop.
      if (position >= parent.position) throw this.damage("its index points forward");
      if (this.headerAt(position).type !== INDEX_RECORDS.blockType) return position;
      parent = this.blockAt(position);
      const [entry] = recordsFrom(parent, INDEX_RECORDS, wanted);
      if (entry === undefined) throw this.damage("the levels of its index disagree");
      position = entry.value;
    }
  }

  /** The first block counts the file's header as part of itself. */
  private headerAt(position: number): { type: string; length: number; firstRecord: number } {
    const skipped = position === 0 ? this.layout.headerSize : 0;
    const header = this.source(position + skipped, BLOCK_HEADER_SIZE);
    const firstRecord = skipped + BLOCK_HEADER_SIZE;
    const length = header.length === BLOCK_HEADER_SIZE ? header.readUIntBE(1, 3) : 0;
    if (length <= firstRecord) throw this.damage("a block is empty");
    return { type: header.toString("latin1", 0, 1), length, firstRecord };
  }

  private blockAt(position: number): PlacedBlock {
    const { type, length, firstRecord } = this.headerAt(position);
    const { bytes, stored } =
      type === "g" ? this.readDeflated(position, length, firstRecord) : this.readPlain(position, length);
    if (bytes.length !== length) throw this.damage("a block is cut short");
    return { type, bytes, firstRecord, oidSize: this.hash.size, position, next: position + stored };
  }

  private readPlain(position: number, length: number): { bytes: Buffer; stored: number } {
    const bytes = this.source(position, length + 1);
    // Padding is optional. No block starts with a NUL.
    const stored = bytes[length] === 0 ? Math.max(this.layout.blockSize, length) : length;
    return { bytes: bytes.subarray(0, length), stored };
  }

  private readDeflated(
    position: number,
    length: number,
    firstRecord: number,
  ): { bytes: Buffer; stored: number } {
    // The deflated size is written nowhere. This is more than deflating can ever make of `length` bytes.
    const raw = this.source(position, length + (length >>> 2) + 64);
    try {
      const options = { info: true, maxOutputLength: length };
      const { buffer, engine } = inflateSync(raw.subarray(firstRecord), options) as unknown as Inflated;
      return {
        bytes: Buffer.concat([raw.subarray(0, firstRecord), buffer]),
        stored: firstRecord + engine.bytesWritten,
      };
    } catch {
      throw this.damage("a block's compressed data is invalid");
    }
  }

  private damage(problem: string): Failure {
    return new Failure("REF_CORRUPT", `reftable '${this.path}' is corrupt: ${problem}`, { path: this.path });
  }

  /** A `ByteReader` does not know which file it reads. */
  private explained(error: unknown): unknown {
    return error instanceof IndexDamage ? this.damage(error.problem) : error;
  }
}
