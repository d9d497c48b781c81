import type { Environment } from "./context.js";
import { packageFile } from "./package-files.js";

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

/** The addon in `native/`. Without it, TypeScript gives the same answers. */
export interface Native {
  locateEntries(request: { bytes: Buffer; offsets: Uint32Array; oidSize: number; version: number }): number;
  expandPaths(request: { bytes: Buffer; count: number; oidSize: number; target?: Buffer }): number;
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
  observeFiles(request: {
    /** The work tree, closed by a NUL. */
    root: Buffer;
    bytes: Buffer;
    offsets: Uint32Array;
    oidSize: number;
    selection: Uint8Array | undefined;
    skipFlags: number;
    recentFrom: number;
    /** 0 keeps the work on the calling thread. */
    threads: number;
    doubts: number;
    observations: Uint32Array;
    doubtful: Uint8Array;
    /** Live while the scan runs: the next position, the calls to lstat, and a request to stop. */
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
  }): Promise<Buffer>;
  preferHugePages(request: { bytes: Buffer; pageSize: number }): number;
  exitNow(request: { code: number }): never;
}

let addon: Native | null | undefined;

/** Undefined when `TSGIT_NATIVE=0`, or when no addon was built that this machine can load. */
export function loadNative(env: Environment): Native | undefined {
  if (env.TSGIT_NATIVE === "0") return undefined;
  if (addon === undefined) {
    const module = { exports: {} };
    try {
      process.dlopen(module, packageFile(`prebuilds/${process.platform}-${process.arch}/tsgit.node`));
      addon = module.exports as Native;
    } catch {
      addon = null;
    }
  }
  return addon ?? undefined;
}
