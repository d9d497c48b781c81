import { existsSync, readFileSync } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import { ioFailure } from "../base/errors.js";
import { lstatIfReachable } from "../base/files.js";
import { absolutePath } from "../paths/absolute.js";

export const MOUNTS = "/proc/self/mountinfo";

function readMountTable(): ByteString {
  try {
    return existsSync(MOUNTS) ? readFileSync(MOUNTS, "latin1") : "";
  } catch (error) {
    throw ioFailure("unable to read", MOUNTS, error);
  }
}

/** The mount points below the top of the work tree, from there. One that is mounted over is listed again. */
export function mountPointsIn(workTree: ByteString): ByteString[] {
  const top = absolutePath(workTree, "");
  // See proc(5): the fifth field is the mount point, with octal escapes.
  return readMountTable()
    .split("\n")
    .map((line) => line.split(" ")[4] ?? "")
    .map((point) =>
      point.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8))),
    )
    .filter((point) => point.startsWith(top))
    .map((point) => point.slice(top.length));
}

/** The files that are mounted into the work tree one by one, as containers do. Their edits are reported elsewhere. */
export function mountedFiles(workTree: ByteString): ByteString[] {
  return mountPointsIn(workTree).filter((path) => lstatIfReachable(`${workTree}/${path}`)?.isFile());
}
