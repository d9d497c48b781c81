import { closeSync, constants, existsSync, openSync } from "node:fs";
import { IS_DENO } from "../runtime.js";

/*
 * Git names files from the top of the work tree, and so reaches some whose absolute path is too long for the system.
 * Node has no calls that start from an open directory. But on Linux, /proc/self/fd/<n>/<name> is a short path that does.
 */

/** Linux refuses a path of this many bytes or more. */
export const PATH_MAX = 4096;
/** Linux's flag for opening a file only to name it, which takes no permission to read it. */
export const O_PATH = 0o10000000;
/** A call uses two paths at most, as a rename does. */
const MOST_OPEN = 2;
/** Deno's descriptors are not the system's. */
const HAS_DETOUR = process.platform === "linux" && !IS_DENO;

const openDirectories: number[] = [];

function closeAllBut(count: number): void {
  while (openDirectories.length > count) closeSync(openDirectories.shift() as number);
}

function keepBriefly(descriptor: number): void {
  if (openDirectories.push(descriptor) === 1) void Promise.resolve().then(() => closeAllBut(0));
  closeAllBut(MOST_OPEN);
}

/**
 * A path, as bytes, that leads where `path` does and is within the limit; or `path` itself if there is none. It must be
 * used before the next `await`. If a directory on the way cannot be opened, this throws what using `path` should.
 */
export function shortened(path: string): string {
  // Without /proc, every short path would be taken for a file that is gone.
  if (!HAS_DETOUR || !existsSync("/proc/self/fd")) return path;
  let rest = path;
  let start = "";
  let descriptor: number | undefined;
  try {
    while (rest.length >= PATH_MAX) {
      const slash = rest.lastIndexOf("/", PATH_MAX - 1);
      if (slash <= start.length) break;
      const previous = descriptor;
      descriptor = openSync(Buffer.from(rest.slice(0, slash), "latin1"), O_PATH | constants.O_DIRECTORY);
      if (previous !== undefined) closeSync(previous);
      start = `/proc/self/fd/${descriptor}`;
      rest = start + rest.slice(slash);
    }
    return rest;
  } finally {
    if (descriptor !== undefined) keepBriefly(descriptor);
  }
}
