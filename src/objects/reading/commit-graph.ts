import { viewOf } from "../../base/bytes.js";
import { digest, type HashAlgorithm, type ObjectId } from "../../base/hash.js";
import { ObjectDamage } from "./stored-object.js";

/* The format is that of gitformat-commit-graph(5). Only names, parents and times are read. */

const HEADER_SIZE = 8;
const CHUNK_ENTRY_SIZE = 12;
const FAN_OUT_SIZE = 256 * 4;
/** After the tree's name come two parents, and then the generation and the time. */
const RECORD_TAIL_SIZE = 16;
const NO_PARENT = 0x7000_0000;
/** In a second parent: the rest is a place in the list of further parents. In that list: this is the last. */
const TOP_BIT = 0x8000_0000;

const damage = (problem: string): ObjectDamage => new ObjectDamage(`a commit-graph ${problem}`);

/** One file. */
interface Layer {
  /** The place of its first commit. */
  readonly start: number;
  readonly count: number;
  readonly checksum: Buffer;
  readonly names: Buffer;
  readonly records: DataView;
  readonly furtherParents: DataView;
}

function chunksIn(content: Buffer): Map<string, Buffer> {
  const tableEnd = HEADER_SIZE + (content[6] + 1) * CHUNK_ENTRY_SIZE;
  if (tableEnd > content.length) throw damage("is cut short");
  const chunks = new Map<string, Buffer>();
  for (let at = HEADER_SIZE; at + CHUNK_ENTRY_SIZE < tableEnd; at += CHUNK_ENTRY_SIZE) {
    const [start, end] = [at, at + CHUNK_ENTRY_SIZE].map((entry) =>
      Number(content.readBigUInt64BE(entry + 4)),
    );
    if (start < tableEnd || start > end || end > content.length) throw damage("has a chunk out of place");
    chunks.set(content.toString("latin1", at, at + 4), content.subarray(start, end));
  }
  return chunks;
}

function parseLayer(file: Buffer, hash: HashAlgorithm, below: readonly Layer[]): Layer {
  const [content, checksum] = [file.subarray(0, -hash.size), file.subarray(-hash.size)];
  const opening = `CGPH\x01${hash.name === "sha1" ? "\x01" : "\x02"}`;
  if (content.length < HEADER_SIZE || content.toString("latin1", 0, opening.length) !== opening)
    throw damage("has an unknown header");
  // Git skips this. But one changed bit in a parent's place gives another history that looks just as sound.
  if (!digest(hash, content).equals(checksum)) throw damage("has the wrong checksum");
  const chunks = chunksIn(content);
  const chunk = (id: string): Buffer => chunks.get(id) ?? Buffer.alloc(0);
  if (content[7] !== below.length || !chunk("BASE").equals(Buffer.concat(below.map((each) => each.checksum))))
    throw damage("belongs on other layers");
  const count = chunk("OIDF").length === FAN_OUT_SIZE ? chunk("OIDF").readUInt32BE(FAN_OUT_SIZE - 4) : -1;
  const [names, records] = [chunk("OIDL"), chunk("CDAT")];
  if (names.length !== count * hash.size || records.length !== count * (hash.size + RECORD_TAIL_SIZE))
    throw damage("has a chunk of the wrong size");
  const start = below.reduce((sum, layer) => sum + layer.count, 0);
  return { start, count, checksum, names, records: viewOf(records), furtherParents: viewOf(chunk("EDGE")) };
}

/** Git's table of the parents and times of commits. A commit's *place* is its number there, counted from 0. */
export class CommitGraph {
  readonly count: number = 0;
  private readonly layers: Layer[] = [];

  /** `files` are the layers of a chain from the bottom up, or the single file. */
  constructor(
    files: readonly Buffer[],
    private readonly hash: HashAlgorithm,
  ) {
    for (const file of files) {
      const layer = parseLayer(file, hash, this.layers);
      this.layers.push(layer);
      this.count += layer.count;
    }
  }

  /** Undefined for a commit that the graph lacks. It then lacks its descendants too. */
  placeOf(oid: ObjectId): number | undefined {
    const { size } = this.hash;
    // The first four bytes nearly always settle the order, and compare as one number.
    const key = Number.parseInt(oid.slice(0, 8), 16);
    for (const { start, count, names } of this.layers) {
      for (let low = 0, high = count; low < high; ) {
        const middle = (low + high) >>> 1;
        const foundKey = names.readUInt32BE(middle * size);
        const found = foundKey === key ? this.idAt(start + middle) : undefined;
        if (found === oid) return start + middle;
        if (found === undefined ? foundKey < key : found < oid) low = middle + 1;
        else high = middle;
      }
    }
    return undefined;
  }

  idAt(place: number): ObjectId {
    const { names, start } = this.layerOf(place);
    const at = (place - start) * this.hash.size;
    return names.toString("hex", at, at + this.hash.size);
  }

  /** The committer's time, of which the graph keeps 34 bits. */
  timeAt(place: number): number {
    const layer = this.layerOf(place);
    const at = this.tailOf(layer, place);
    return (layer.records.getUint32(at + 8) & 3) * 2 ** 32 + layer.records.getUint32(at + 12);
  }

  /** Their places. Undefined if the graph names a parent that it does not have. */
  parentsAt(place: number): number[] | undefined {
    const layer = this.layerOf(place);
    const { records, furtherParents } = layer;
    const end = layer.start + layer.count;
    const at = this.tailOf(layer, place);
    const first = records.getUint32(at);
    const second = records.getUint32(at + 4);
    if (first === NO_PARENT && second === NO_PARENT) return [];
    if (first >= end) return undefined;
    if (second === NO_PARENT) return [first];
    if (second < TOP_BIT) return second < end ? [first, second] : undefined;
    const parents = [first];
    for (let next = (second - TOP_BIT) * 4; next + 4 <= furtherParents.byteLength; next += 4) {
      const entry = furtherParents.getUint32(next);
      if (entry % TOP_BIT >= end) break;
      parents.push(entry % TOP_BIT);
      if (entry >= TOP_BIT) return parents;
    }
    return undefined;
  }

  private layerOf(place: number): Layer {
    let level = 0;
    while (place >= this.layers[level].start + this.layers[level].count) level++;
    return this.layers[level];
  }

  private tailOf({ start }: Layer, place: number): number {
    return (place - start) * (this.hash.size + RECORD_TAIL_SIZE) + this.hash.size;
  }
}
