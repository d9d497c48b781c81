import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import { ioFailure } from "../base/errors.js";
import type { Inotify } from "../base/inotify.js";
import { absolutePath } from "../paths/absolute.js";

/** Without /proc, no mount is known. */
const MOUNTS = "/proc/self/mountinfo";

function ifKnown<T>(access: () => T): T | undefined {
  try {
    return existsSync(MOUNTS) ? access() : undefined;
  } catch (error) {
    throw ioFailure("unable to read", MOUNTS, error);
  }
}

/** The mount points below the top of the work tree, as paths from there. */
export function mountPointsIn(workTree: ByteString): ByteString[] {
  const top = absolutePath(workTree, "");
  // See proc(5): the fifth field is the mount point, with octal escapes.
  return (ifKnown(() => readFileSync(MOUNTS, "latin1")) ?? "")
    .split("\n")
    .map((line) => line.split(" ")[4] ?? "")
    .map((point) =>
      point.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8))),
    )
    .filter((point) => point.startsWith(top) && point !== top)
    .map((point) => point.slice(top.length));
}

/** What is mounted where. A mount changes what a path leads to, and inotify says nothing of it. */
export class MountTable {
  private descriptor: number | undefined;

  constructor(private readonly inotify: Inotify) {}

  /** Whether anything has been mounted or unmounted since this was last asked. The first time, it has not. */
  hasChanged(): boolean {
    this.descriptor ??= ifKnown(() => openSync(MOUNTS, "r"));
    const { descriptor } = this;
    return descriptor !== undefined && this.inotify.haveMountsChanged({ descriptor }) !== 0;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
