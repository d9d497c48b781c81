import { fileSource } from "../../base/byte-source.js";
import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { statIfExists } from "../../base/files.js";
import { type HashAlgorithm, parseObjectId } from "../../base/hash.js";
import { CommitGraph } from "./commit-graph.js";
import { ObjectDamage } from "./stored-object.js";

/** Enough for about ten million commits. A larger graph is not used. */
const MOST_BYTES = 1 << 30;
/** A file's header counts the layers below it in one byte. */
const MOST_LAYERS = 256;

/** A commit-graph that has not been read yet. */
export interface StoredGraph {
  readonly size: number;
  /** Undefined if it is damaged, or if git has replaced it meanwhile. */
  readonly read: () => CommitGraph | undefined;
}

/** The commits themselves say all that a graph says, so no trouble with one is a failure. */
function unlessUnusable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Failure || error instanceof ObjectDamage) return undefined;
    throw error;
  }
}

function fileAt(path: ByteString): { path: ByteString; size: number } | undefined {
  const stats = statIfExists(path);
  return stats?.isFile() ? { path, size: stats.size } : undefined;
}

/** The layers that the chain in `directory` names, up to the first that is missing. They may lie in any of `all`. */
function layersOfChain(
  directory: ByteString,
  all: readonly ByteString[],
  hash: HashAlgorithm,
): { path: ByteString; size: number }[] {
  const chain = fileAt(`${directory}/info/commit-graphs/commit-graph-chain`);
  const text = chain ? fileSource(chain.path)(0, MOST_LAYERS * (hash.size * 2 + 1)).toString("latin1") : "";
  const layers = [];
  for (const line of text.split("\n")) {
    const name = parseObjectId(hash, line);
    const [layer] = name
      ? all.flatMap((each) => fileAt(`${each}/info/commit-graphs/graph-${name}.graph`) ?? [])
      : [];
    if (layer === undefined) break;
    layers.push(layer);
  }
  return layers;
}

/** As in git, the first object directory that has a graph counts, and in it the single file goes before a chain. */
export function findCommitGraph(
  directories: readonly ByteString[],
  hash: HashAlgorithm,
): StoredGraph | undefined {
  for (const directory of directories) {
    const files = unlessUnusable(() => {
      const single = fileAt(`${directory}/info/commit-graph`);
      return single ? [single] : layersOfChain(directory, directories, hash);
    });
    if (files === undefined || files.length === 0) continue;
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const read = (): CommitGraph =>
      new CommitGraph(
        files.map((file) => fileSource(file.path)(0, file.size)),
        hash,
      );
    return size > MOST_BYTES ? undefined : { size, read: () => unlessUnusable(read) };
  }
  return undefined;
}
