import type { ObjectId } from "../../base/hash.js";
import { isGitlink } from "../../base/modes.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type FileSide, FULL_SCORE } from "../file-pair.js";
import { loadVersion, type Version } from "../side-content.js";

const LONGEST_PIECE = 64;
/** Pieces that fall in one bucket count as equal, so git's percentages need git's hash and number of buckets. */
const BUCKETS = 107_927;
const CR = 0x0d;
const LF = 0x0a;

/** A file as an unordered heap of pieces: lines, cut at 64 bytes. */
export interface Signature {
  readonly oid: ObjectId;
  readonly size: number;
  /** How many bytes fell in each bucket. */
  readonly pieces: ReadonlyMap<number, number>;
}

function piecesOf({ bytes = Buffer.alloc(0), isBinary }: Version): Map<number, number> {
  const pieces = new Map<number, number>();
  // The two halves of a 64-bit word that is rotated by seven for each byte.
  let [low, high, length] = [0, 0, 0];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === CR && !isBinary && bytes[at + 1] === LF) continue;
    const carried = low >>> 25;
    low = (((low << 7) | (high >>> 25)) + byte) | 0;
    high = (high << 7) | carried;
    if (++length < LONGEST_PIECE && byte !== LF) continue;
    const bucket = ((low + Math.imul(high, 0x61)) >>> 0) % BUCKETS;
    pieces.set(bucket, (pieces.get(bucket) ?? 0) + length);
    low = high = length = 0;
  }
  return pieces;
}

/** How many bytes of `after` are in `before` too, and how many are not. */
export function overlap(before: Signature, after: Signature): { kept: number; added: number } {
  let [kept, added] = [0, 0];
  for (const [bucket, bytes] of after.pieces) {
    const shared = Math.min(bytes, before.pieces.get(bucket) ?? 0);
    kept += shared;
    added += bytes - shared;
  }
  return { kept, added };
}

/** `kept` bytes are in both files. 0 where the sizes alone rule out `leastScore`. */
export function similarity(oldSize: number, newSize: number, kept: number, leastScore: number): number {
  const larger = Math.max(oldSize, newSize);
  if (newSize === 0 || Math.min(oldSize, newSize) * FULL_SCORE < larger * leastScore) return 0;
  return Math.floor((kept * FULL_SCORE) / larger);
}

/** Compares one file with many at the cost of the pieces that they share, however many they do not. */
export class PieceIndex {
  private readonly sizes: number[] = [];
  /** For each bucket, the files that have it: a file's place, then its bytes there, and so on. */
  private readonly holders = new Map<number, number[]>();

  /** Undefined takes a place, and is like no file. */
  add(signature: Signature | undefined): void {
    const place = this.sizes.push(signature?.size ?? 0) - 1;
    for (const [bucket, bytes] of signature?.pieces ?? []) {
      if (this.holders.get(bucket)?.push(place, bytes) === undefined)
        this.holders.set(bucket, [place, bytes]);
    }
  }

  /** The `similarity` of each file, in the order in which they were added. */
  scoresFor({ size, pieces }: Signature, leastScore: number): Float64Array {
    const kept = new Float64Array(this.sizes.length);
    for (const [bucket, bytes] of pieces) {
      const holders = this.holders.get(bucket) ?? [];
      for (let at = 0; at < holders.length; at += 2) kept[holders[at]] += Math.min(bytes, holders[at + 1]);
    }
    return kept.map((bytes, place) => similarity(this.sizes[place], size, bytes, leastScore));
  }
}

export async function signatureOf(workspace: Workspace, side: FileSide): Promise<Signature> {
  if (isGitlink(side.mode)) workspace.standIn?.handOver("git gives a new submodule another object name");
  const version = await loadVersion(workspace, side, "bytes");
  // Only newer gits count the piece after the last newline.
  if (version.size > 0 && version.bytes?.at(-1) !== LF)
    workspace.standIn?.handOver("versions of git differ on how alike two files are");
  return { oid: version.oid, size: version.size, pieces: piecesOf(version) };
}

/** Reads each side once. */
export class Signatures {
  private readonly known = new Map<FileSide, Signature>();

  constructor(private readonly workspace: Workspace) {}

  async of(side: FileSide): Promise<Signature> {
    const signature = this.known.get(side) ?? (await signatureOf(this.workspace, side));
    this.known.set(side, signature);
    return signature;
  }
}
