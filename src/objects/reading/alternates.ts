import { type ByteString, beforeNul } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { type Failure, ioFailure, isMissing, isSystemFault } from "../../base/errors.js";
import { readFileIfExists, realPath } from "../../base/files.js";
import { platform } from "../../base/platform/current.js";
import { absolutePath } from "../../paths/absolute.js";
import { unquotePath } from "../../paths/quote.js";
import type { Repository } from "../../repository/repository.js";

const DEEPEST_ALTERNATE = 5;
/** Room for thousands of paths, each of which is looked up. */
const LARGEST_LIST = 1 << 20;
const ITEMS = { "\n": /[^\n]+/g, ":": /"(?:[^"\\]|\\.)*"|[^:]+/g, ";": /"(?:[^"\\]|\\.)*"|[^;]+/g };

function pathsIn(list: ByteString, separator: "\n" | ":" | ";"): ByteString[] {
  const items = list.match(ITEMS[separator]) ?? [];
  return items
    .filter((item) => !item.startsWith("#"))
    .map((item) => (item.startsWith('"') && unquotePath(item)?.path) || item);
}

export interface ObjectDirectories {
  /** The repository's own, then those that it borrows from. */
  readonly directories: readonly ByteString[];
  /** Why some of the latter may be missing from the list. */
  readonly obstacle?: Failure;
}

/** As in git, an alternate that cannot be reached is only warned of: what is needed may be elsewhere. */
export function objectDirectories(
  { objectDirectory, baseDirectory, context }: Repository,
  warn: Context["warn"],
): ObjectDirectories {
  const found = new Set([objectDirectory]);
  let obstacle: Failure | undefined;
  const attempt = (path: ByteString, read: () => ByteString | undefined): ByteString | undefined => {
    try {
      return read();
    } catch (error) {
      const failure = ioFailure("unable to read", path, error);
      if (isSystemFault(failure) || failure.code !== "IO_ERROR") throw failure;
      if (isMissing(error)) {
        warn(`object directory ${path} does not exist; check .git/objects/info/alternates`, "error");
      } else {
        warn(failure.summary);
        obstacle ??= failure;
      }
      return undefined;
    }
  };
  const listedBy = (directory: ByteString): ByteString[] => {
    const path = `${directory}/info/alternates`;
    const text = attempt(path, () => readFileIfExists(path, LARGEST_LIST)?.toString("latin1"));
    return pathsIn(beforeNul(text ?? ""), "\n");
  };
  const add = (paths: readonly ByteString[], base: ByteString, depth: number): void => {
    for (const path of depth > DEEPEST_ALTERNATE ? [] : paths) {
      const directory = attempt(path, () => realPath(absolutePath(base, path)));
      if (directory === undefined || found.has(directory)) continue;
      found.add(directory);
      add(listedBy(directory), directory, depth + 1);
    }
  };
  add(pathsIn(context.env.GIT_ALTERNATE_OBJECT_DIRECTORIES ?? "", platform.listSeparator), baseDirectory, 0);
  add(listedBy(objectDirectory), objectDirectory, 0);
  return { directories: [...found], obstacle };
}
