import { existsSync } from "node:fs";
import { type ByteString, fromText, toText } from "./bytes.js";
import type { Environment } from "./context.js";
import { Failure } from "./errors.js";
import { readFileIfExists } from "./files.js";
import type { Inotify } from "./inotify.js";
import { embedded, isInOwnPackage, packageFile, packageFolder } from "./package-files.js";

/** Paths go from the entry at `next[0]` on into `block`, until one may not fit or holds a byte that `stops` marks. */
export interface PathCopy {
  readonly bytes: Buffer;
  readonly offsets: Uint32Array;
  readonly oidSize: number;
  readonly next: Uint32Array;
  readonly block: Buffer;
  readonly stops: Uint8Array;
  readonly terminator: number;
}

/** See `HashJob`. Setting `stop[0]` ends the work early. */
export interface FileBatch {
  readonly root: Buffer;
  readonly names: Uint8Array;
  readonly starts: Uint32Array;
  readonly records: Uint8Array;
  readonly oidSize: number;
  readonly threads: number;
  readonly stop: Int32Array;
}

interface Hashing extends FileBatch {
  readonly start: number;
  readonly end: number;
  readonly plans: Uint8Array;
  readonly outcomes: Uint8Array;
  /** If these are given, no stat data is recorded. */
  readonly sizes: Uint32Array | undefined;
  readonly checksType: boolean;
  /** Counts the files as they are done. */
  readonly done: Uint32Array;
}

/** The slots to pack, and the fields of an `OpenPack`. */
interface Packing extends FileBatch {
  readonly slots: Uint32Array;
  readonly descriptor: number;
  readonly level: number;
  readonly end: BigInt64Array;
  readonly broken: Int32Array;
  readonly offsets: Float64Array;
  readonly crcs: Uint32Array;
}

/** The system calls that only the server needs. */
export interface ServerCalls {
  /** The process at the other end of a socket. 0 if it is another user's, or cannot be seen from here. */
  findPeer(request: { descriptor: number }): number;
}

/** The addon in `native/`. Without it, TypeScript gives the same answers. A malformed request throws a TypeError. */
export interface Native {
  locateEntries(request: { bytes: Buffer; offsets: Uint32Array; oidSize: number; version: number }): number;
  expandPaths(request: { bytes: Buffer; count: number; oidSize: number; target: Buffer | undefined }): number;
  skipCachedTrees(request: { data: Buffer; oidSize: number; start: number; count: number }): number;
  testField(request: {
    bytes: Buffer;
    offsets: Uint32Array;
    found: Uint8Array;
    at: number;
    mask: number;
    least: number;
  }): void;
  copyPaths(request: PathCopy): number;
  lstatEntries(request: {
    /** The work tree, closed by a NUL. */
    root: Buffer;
    bytes: Buffer;
    offsets: Uint32Array;
    oidSize: number;
    selection: Uint32Array | undefined;
    skipFlags: number;
    recentFrom: number;
    /** 0 keeps the work on the calling thread. */
    threads: number;
    wantedBits: number;
    statBits: Uint32Array;
    isWanted: Uint8Array;
    /** Live while the scan runs: the next rank, the calls to lstat, and a request to stop. */
    progress: Uint32Array;
  }): Promise<unknown>;
  listUntracked(request: {
    root: Buffer;
    bytes: Buffer;
    offsets: Uint32Array;
    oidSize: number;
    /** The entries inside the first directory to read, and the length of its path. */
    start: number;
    end: number;
    directoryLength: number;
    threads: number;
    /** Setting this leaves the remaining directories unread. */
    stop: Uint32Array;
  }): Promise<Buffer>;
  /** `path` is absolute and closed by a NUL. Its first `rootLength` bytes are the work tree and a slash. */
  readPlainFile(request: {
    path: Buffer;
    rootLength: number;
    largest: number;
    mode: Uint32Array;
  }): Buffer | undefined;
  /** See `AddonBatch`. */
  compareTexts(request: {
    texts: readonly Uint8Array[];
    plans: Uint8Array;
    results: Int32Array;
    places: Int32Array;
    threads: number;
    stop: Int32Array;
  }): Promise<unknown>;
  /** These five are absent in a runtime that does not export OpenSSL and zlib. The first three give 0 on failure. */
  digest?(request: { parts: readonly Uint8Array[]; result: Buffer }): number;
  deflate?(request: { bytes: Uint8Array; level: number; target: Buffer }): number;
  /** Gives -1 if the stream is sound but does not end within `bytes`, unless it may break off. */
  inflate?(request: { bytes: Uint8Array; mayBreakOff: boolean; target: Buffer }): number;
  hashFiles?(request: Hashing): Promise<unknown>;
  packFiles?(request: Packing): Promise<unknown>;
  /** On Linux only. */
  readonly inotify?: Inotify;
  readonly server?: ServerCalls;
  /** Returns a descriptor, or -1. */
  connectSocket(request: { path: Buffer; patience: number }): number;
  preferHugePages(request: { bytes: Buffer; pageSize: number }): number;
  /** 0 once the other end of a pipe, socket or terminal is closed. */
  hasReader(request: { descriptor: number }): number;
  exitNow(request: { code: number }): never;
}

let addon: Native | null | undefined;
/** What the system said of each file that it would not load. */
const refusals = new Map<string, Error>();

const SYSTEM = `${process.platform}-${process.arch}`;

/**
 * In the order to try them. Only Linux has the second. musl refuses the first if it was made for glibc (see
 * native/glibc-only.c), so nobody has to ask which C library this is.
 */
const ADDONS = [`${SYSTEM}/tsgit.node`, `${SYSTEM}/tsgit-musl.node`];

/** Null if this machine cannot load it. */
function openAddon(file: string): Native | null {
  const loaded = { exports: {} };
  try {
    process.dlopen(loaded, file);
    return loaded.exports as Native;
  } catch (error) {
    refusals.set(file, error as Error);
    return null;
  }
}

/** Undefined when `TSGIT_NATIVE=0`, or when no addon was built that this machine can load. */
export function loadNative(env: Environment): Native | undefined {
  if (env.TSGIT_NATIVE === "0") return undefined;
  if (addon === undefined) {
    addon = null;
    if (isInOwnPackage()) for (const name of ADDONS) addon ??= openAddon(packageFile(`prebuilds/${name}`));
  }
  return addon ?? undefined;
}

/** For work whose result is the same either way, and that is not worth loading the addon for. */
export function loadedNative(): Native | undefined {
  return addon ?? undefined;
}

/** The reason and its cure, in one line. Undefined if the addon is in use. */
export function whyNotNative(env: Environment): ByteString | undefined {
  if (loadNative(env)) return undefined;
  if (env.TSGIT_NATIVE === "0") return "TSGIT_NATIVE=0 turns it off. Unset that variable to use it.";
  const cure = `run 'npm run build:local' in ${packageFolder()}`;
  const causes = [...refusals]
    .filter(([file]) => existsSync(file))
    .map(([file, error]) => fromText(error.message.replaceAll(file, file.replace(/.*\//, ""))));
  if (causes.length === 0)
    return `there is none for ${SYSTEM}. To compile one, which cannot be done on Windows, ${cure}`;
  // These are musl's words, and there the later file is the one that should have loaded.
  const cause = causes.findLast((text) => /^Error (?:loading|relocating)/.test(text)) ?? causes[0];
  return `it does not load (${cause.replace(/[\r\n]+/g, " ")}). To compile it for this machine, ${cure}`;
}

/** For a bundled library: `directory` is a copy of the package's `prebuilds`, which may have none for this machine. */
export function adoptAddon(directory: ByteString): void {
  for (const name of ADDONS) {
    const path = `${directory}/${name}`;
    const content = readFileIfExists(path);
    if (content === undefined) continue;
    // Loading runs its code, so it is recognized first.
    if (embedded === undefined || !content.includes(embedded.addonMark))
      throw new Failure("INVALID_ARGUMENT", `'${path}' is not the addon of this release of tsgit`, { path });
    addon ??= openAddon(toText(path));
    if (addon) return;
  }
}
