import { type Dirent, readdirSync } from "node:fs";
import { type ByteString, fromText, isAscii, osPathIn, unusableName } from "./bytes.js";
import { lstatIfExists } from "./files.js";
import { IS_BUN, IS_DENO } from "./runtime.js";

export type DirectoryEntry = Pick<Dirent, "name" | "isFile" | "isDirectory" | "isSymbolicLink">;

const LOST_BYTE = fromText("\ufffd");

/** Undefined unless all the names are ASCII. */
function readAsciiNames(path: string | Buffer): DirectoryEntry[] | undefined {
  try {
    const found = readdirSync(path, { withFileTypes: true, encoding: "latin1" });
    return found.every(({ name }) => isAscii(name)) ? found : undefined;
  } catch {
    // If it was no matter of names, the second reading fails too.
    return undefined;
  }
}

/**
 * Where the file system gives no types, Node looks them up by name, and only a Buffer keeps every name intact. But a
 * Buffer for each name takes three times as long as a string.
 */
function readInNode(top: ByteString, path = ""): DirectoryEntry[] {
  const quickly = readAsciiNames(osPathIn(top, path));
  if (quickly !== undefined) return quickly;
  const found = readdirSync(Buffer.from(osPathIn(top, path)), { withFileTypes: true, encoding: "buffer" });
  return found.map((entry) => Object.assign(entry, { name: entry.name.toString("latin1") }));
}

/** Asked for Buffers, Bun leaves out the types. Nor is it trusted to look up those that the file system lacks. */
function readInBun(top: ByteString, path = ""): DirectoryEntry[] {
  return readdirSync(osPathIn(top, path), {
    withFileTypes: true,
    encoding: "latin1",
  }).flatMap<DirectoryEntry>((entry) => {
    if (entry.isFile() || entry.isDirectory() || entry.isSymbolicLink()) return entry;
    const stats = lstatIfExists(`${top}/${path}${entry.name}`);
    return stats ? Object.assign(stats, { name: entry.name }) : [];
  });
}

/** Deno puts U+FFFD for bytes that are not UTF-8. Such a name is that of no file, or of another in the list. */
function readInDeno(top: ByteString, path = ""): DirectoryEntry[] {
  const entries = readdirSync(osPathIn(top, path), { withFileTypes: true, encoding: "latin1" });
  const seen = new Set<ByteString>();
  for (const { name } of entries.filter((entry) => entry.name.includes(LOST_BYTE))) {
    if (seen.has(name) || !lstatIfExists(`${top}/${path}${name}`)) throw unusableName(name);
    seen.add(name);
  }
  return entries;
}

/** `path` lies below `top`, and has a closing slash. The names are byte strings. Throws what `readdir` throws. */
export const readDirectory: (top: ByteString, path?: ByteString) => DirectoryEntry[] = IS_BUN
  ? readInBun
  : IS_DENO
    ? readInDeno
    : readInNode;
