import { fileSource } from "../../base/byte-source.js";
import type { ByteString } from "../../base/bytes.js";
import { namesIfExists, statIfExists } from "../../base/files.js";
import { parseObjectId } from "../../base/hash.js";
import { replacements } from "../../repository/refs/resolve.js";
import type { Repository } from "../../repository/repository.js";
import { handOver } from "./hand-over.js";

/* Git complains of damage to the files that speed up its object store. tsgit does without them, and says nothing. */

/** Each such file has a table of 256 numbers after its signature. A crash leaves one empty, or full of zeros. */
const SMALLEST_FILE = 1024;

function signedFilesIn(objects: ByteString): [path: ByteString, signature: ByteString][] {
  const endingIn = (folder: ByteString, ending: string, signature: ByteString): [ByteString, ByteString][] =>
    namesIfExists(folder)
      .filter((name) => name.endsWith(ending))
      .map((name) => [`${folder}/${name}`, signature]);
  return [
    ...endingIn(`${objects}/pack`, ".idx", "\xfftOc"),
    ...endingIn(`${objects}/pack`, "multi-pack-index", "MIDX"),
    ...endingIn(`${objects}/info`, "commit-graph", "CGPH"),
    ...endingIn(`${objects}/info/commit-graphs`, ".graph", "CGPH"),
  ];
}

function looksSound(objects: ByteString): boolean {
  return signedFilesIn(objects).every(
    ([path, signature]) =>
      (statIfExists(path)?.size ?? 0) > SMALLEST_FILE &&
      fileSource(path)(0, signature.length).toString("latin1") === signature,
  );
}

export function requirePlainObjectStore(repository: Repository): void {
  const { objectDirectory, hash, context } = repository;
  const look = (): boolean => looksSound(objectDirectory);
  if (!(context.remember?.(`soundness of ${objectDirectory}`, look) ?? look()))
    handOver("git may have a message about a damaged file in the object store");
  if ([...replacements(repository).keys()].some((name) => parseObjectId(hash, name) === undefined))
    handOver("git has a message about the name of a replacement ref");
}
