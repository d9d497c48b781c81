import { withOpenFile } from "../../base/byte-source.js";
import type { ByteString } from "../../base/bytes.js";
import { Failure, ioFailure, isMissing } from "../../base/errors.js";
import {
  linkTarget,
  lstatIfExists,
  namesIfExists,
  readFileIfExists,
  statIfExists,
} from "../../base/files.js";
import { type HashAlgorithm, parseObjectId } from "../../base/hash.js";
import { LARGEST_SEARCHED_FILE } from "../../base/whole-file.js";
import { BrokenRef, type LogEntry, type RefBackend, type RefValue } from "./backend.js";
import { isValidRefName } from "./names.js";
import { PackedRefs } from "./packed-refs.js";

/** The old and new object, the committer, a time other than 0, its zone, and the message. */
const LOG_LINE = /^(\w+) (\w+) [^>]*> 0*[1-9]\d* [+-]\d{4}\t?(.*)$/s;
/** Any file in the git directory may be asked for as a ref. Its first word decides, as do the first few of a log's line. */
const BYTES_OF_A_REF = 1 << 16;

/** Undefined if git has just packed the ref and removed the link. */
function targetIfExists(path: ByteString): ByteString | undefined {
  try {
    return linkTarget(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw ioFailure("unable to read", path, error);
  }
}

export function readLooseRef(
  folder: ByteString,
  name: ByteString,
  hash: HashAlgorithm,
): RefValue | undefined {
  const path = `${folder}/${name}`;
  let stats = lstatIfExists(path);
  if (stats?.isSymbolicLink()) {
    const target = targetIfExists(path);
    if (target === undefined) return undefined;
    if (target.startsWith("refs/")) return { target };
    stats = statIfExists(path);
    if (stats === undefined) throw new BrokenRef(name, `'${path}' is a link that leads nowhere`);
  }
  if (stats === undefined || stats.isDirectory()) return undefined;
  const text = stats.isFile() ? readFileIfExists(path)?.toString("latin1", 0, BYTES_OF_A_REF) : "";
  if (text === undefined) return undefined;
  const [, isSymbolic, word] = /^(ref:[ \t\r\n]*)?([^ \t\r\n]*)/.exec(text) ?? [];
  if (isSymbolic) return { target: word };
  const oid = parseObjectId(hash, word);
  if (oid === undefined) throw new BrokenRef(name, `'${path}' holds no object name`);
  return { oid };
}

function* linesFromLast(bytes: Buffer): Iterable<ByteString> {
  for (let end = bytes.lastIndexOf("\n"); end > 0; ) {
    const start = bytes.lastIndexOf("\n", end - 1) + 1;
    yield bytes.toString("latin1", start, Math.min(end, start + BYTES_OF_A_REF));
    end = start - 1;
  }
}

/**
 * A file for each ref, over `packed-refs`. Git packs a ref before it removes the ref's file, so a reader that
 * looks at the file first finds the ref in one place or the other.
 */
export class FilesBackend implements RefBackend {
  private lastRead: { readonly stamp: string; readonly refs: PackedRefs } | undefined;

  constructor(
    private readonly folder: ByteString,
    private readonly hash: HashAlgorithm,
  ) {}

  read(name: ByteString): RefValue | undefined {
    const loose = readLooseRef(this.folder, name, this.hash);
    if (loose !== undefined || !name.startsWith("refs/")) return loose;
    return this.inPacked((packed) => {
      const [next] = packed.from(name);
      return next?.name === name ? { oid: next.oid } : undefined;
    });
  }

  list(prefix: ByteString): Map<ByteString, RefValue> {
    const refs = new Map(this.looseUnder(prefix));
    this.inPacked((packed) => {
      for (const { name, oid } of packed.from(prefix)) {
        if (!name.startsWith(prefix)) break;
        if (!refs.has(name)) refs.set(name, { oid });
      }
    });
    return refs;
  }

  *log(name: ByteString): Iterable<LogEntry> {
    const path = `${this.folder}/logs/${name}`;
    const bytes = this.hasLog(name) ? readFileIfExists(path, LARGEST_SEARCHED_FILE) : undefined;
    // As in git, a line that makes no sense or has no newline is not counted.
    for (const line of bytes ? linesFromLast(bytes) : []) {
      const [, oldName = "", newName = "", message] = LOG_LINE.exec(line) ?? [];
      const [before, after] = [parseObjectId(this.hash, oldName), parseObjectId(this.hash, newName)];
      if (before !== undefined && after !== undefined) yield { before, after, message };
    }
  }

  hasLog(name: ByteString): boolean {
    return statIfExists(`${this.folder}/logs/${name}`)?.isFile() === true;
  }

  private *looseUnder(prefix: ByteString): Iterable<[ByteString, RefValue]> {
    for (const name of namesIfExists(`${this.folder}/${prefix}`).map((inner) => prefix + inner)) {
      if (!isValidRefName(name)) continue;
      const value = readLooseRef(this.folder, name, this.hash);
      if (value === undefined) yield* this.looseUnder(`${name}/`);
      else yield [name, value];
    }
  }

  /**
   * Git may replace the file at any moment, so one search reads through one descriptor. What it has read serves the
   * next search, if that opens the same file.
   */
  private inPacked<T>(search: (packed: PackedRefs) => T): T | undefined {
    const path = `${this.folder}/packed-refs`;
    const stats = statIfExists(path);
    if (stats === undefined) return undefined;
    if (!stats.isFile()) throw new Failure("REF_CORRUPT", `'${path}' is not a file`, { path });
    return withOpenFile(path, (source, { ino, size, mtimeMs, ctimeMs }) => {
      const stamp = [ino, size, mtimeMs, ctimeMs].join();
      if (this.lastRead?.stamp === stamp) this.lastRead.refs.source = source;
      else this.lastRead = { stamp, refs: new PackedRefs(source, size, path, this.hash) };
      return search(this.lastRead.refs);
    });
  }
}
