import { type Dirent, readdirSync } from "node:fs";
import { type ByteString, fromText, osPath, unusableName } from "./bytes.js";
import { lstatIfExists } from "./files.js";
import { IS_BUN, IS_DENO } from "./runtime.js";

export type DirectoryEntry = Pick<Dirent, "name" | "isFile" | "isDirectory" | "isSymbolicLink">;

const LOST_BYTE = fromText("\ufffd");

function readInNode(path: ByteString): DirectoryEntry[] {
  // Where the file system gives no types, Node looks them up by name, and only a Buffer keeps a name intact.
  const found = readdirSync(Buffer.from(osPath(path)), { withFileTypes: true, encoding: "buffer" });
  return found.map((entry) => Object.assign(entry, { name: entry.name.toString("latin1") }));
}

/** Asked for Buffers, Bun leaves out the types. Nor is it trusted to look up those that the file system lacks. */
function readInBun(path: ByteString): DirectoryEntry[] {
  return readdirSync(osPath(path), { withFileTypes: true, encoding: "latin1" }).flatMap<DirectoryEntry>(
    (entry) => {
      if (entry.isFile() || entry.isDirectory() || entry.isSymbolicLink()) return entry;
      const stats = lstatIfExists(`${path}/${entry.name}`);
      return stats ? Object.assign(stats, { name: entry.name }) : [];
    },
  );
}

/** Deno puts U+FFFD for bytes that are not UTF-8. Such a name is that of no file, or of another in the list. */
function readInDeno(path: ByteString): DirectoryEntry[] {
  const entries = readdirSync(osPath(path), { withFileTypes: true, encoding: "latin1" });
  const seen = new Set<ByteString>();
  for (const { name } of entries.filter((entry) => entry.name.includes(LOST_BYTE))) {
    if (seen.has(name) || !lstatIfExists(`${path}/${name}`)) throw unusableName(name);
    seen.add(name);
  }
  return entries;
}

/** The names are byte strings. Throws what `readdir` throws. */
export const readDirectory: (path: ByteString) => DirectoryEntry[] = IS_BUN
  ? readInBun
  : IS_DENO
    ? readInDeno
    : readInNode;
