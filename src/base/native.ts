import type { Environment } from "./context.js";
import { packageFile } from "./package-files.js";

/** The addon in `native/`. Every function has a twin in TypeScript that gives the same answers. */
export interface Native {
  locateEntries(request: { bytes: Buffer; offsets: Uint32Array; oidSize: number; version: number }): number;
  expandPaths(request: { bytes: Buffer; count: number; oidSize: number; target?: Buffer }): number;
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
    observations: Uint32Array;
    /** Live while the scan runs: the next position, the calls to lstat, and a request to stop. */
    progress: Uint32Array;
  }): Promise<unknown>;
  listStrays(request: {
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
