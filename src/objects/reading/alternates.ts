import type { ByteString } from "../../base/bytes.js";
import { readFileIfExists, realPathIfExists } from "../../base/files.js";
import { platform } from "../../base/platform/current.js";
import { absolutePath } from "../../paths/absolute.js";
import { unquotePath } from "../../paths/quote.js";
import type { Repository } from "../../repository/repository.js";

const DEEPEST_ALTERNATE = 5;
const ITEMS = { "\n": /[^\n]+/g, ":": /"(?:[^"\\]|\\.)*"|[^:]+/g, ";": /"(?:[^"\\]|\\.)*"|[^;]+/g };

function pathsIn(list: ByteString, separator: "\n" | ":" | ";"): ByteString[] {
  const items = list.match(ITEMS[separator]) ?? [];
  return items
    .filter((item) => !item.startsWith("#"))
    .map((item) => (item.startsWith('"') && unquotePath(item)?.path) || item);
}

/** The repository's own object directory, then those that it borrows from. */
export function objectDirectories({ objectDirectory, baseDirectory, context }: Repository): ByteString[] {
  const found = new Set([objectDirectory]);
  const listedBy = (directory: ByteString): ByteString[] =>
    pathsIn(readFileIfExists(`${directory}/info/alternates`)?.toString("latin1") ?? "", "\n");
  const add = (paths: readonly ByteString[], base: ByteString, depth: number): void => {
    for (const path of depth > DEEPEST_ALTERNATE ? [] : paths) {
      const directory = realPathIfExists(absolutePath(base, path));
      if (directory === undefined)
        context.warn(`object directory ${path} does not exist; check .git/objects/info/alternates`, "error");
      if (directory === undefined || found.has(directory)) continue;
      found.add(directory);
      add(listedBy(directory), directory, depth + 1);
    }
  };
  add(pathsIn(context.env.GIT_ALTERNATE_OBJECT_DIRECTORIES ?? "", platform.listSeparator), baseDirectory, 0);
  add(listedBy(objectDirectory), objectDirectory, 0);
  return [...found];
}
