import type { ByteString } from "../base/bytes.js";
import { exists, lstatIfReachable, readFileIfExists } from "../base/files.js";
import { absolutePath } from "../paths/absolute.js";

const MOUNTS = "/proc/self/mountinfo";

/** The files that are mounted into the work tree one by one, as containers do. Their edits are reported elsewhere. */
export function mountedFiles(workTree: ByteString): ByteString[] {
  const top = absolutePath(workTree, "");
  const table = exists(MOUNTS) ? readFileIfExists(MOUNTS)?.toString("latin1") : undefined;
  // See proc(5): the fifth field is the mount point, with octal escapes.
  const points = (table ?? "")
    .split("\n")
    .map((line) => line.split(" ")[4] ?? "")
    .map((point) =>
      point.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8))),
    );
  return points
    .filter((point) => point.startsWith(top) && lstatIfReachable(point)?.isFile())
    .map((point) => point.slice(top.length));
}
