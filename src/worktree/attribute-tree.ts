import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory, isRegular } from "../base/modes.js";
import type { ObjectStore } from "../objects/object-store.js";
import { resolveRevision, resolveTree } from "../objects/revision.js";
import { readTree, type TreeEntry } from "../objects/tree.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import type { Repository } from "../repository/repository.js";

function chosenTree(repository: Repository, objects: () => ObjectStore): ObjectId | undefined {
  const { config, context } = repository;
  const given = context.env.GIT_ATTR_SOURCE;
  const name = given ?? config.string("attr.tree");
  if (name === undefined) return undefined;
  try {
    return resolveTree(repository, objects(), name);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (given !== undefined) throw error.causing("bad --attr-source or GIT_ATTR_SOURCE");
    if (error.code !== "INVALID_ARGUMENT" || resolveRevision(repository, objects(), name) !== undefined)
      throw error.causing(`bad attr.tree '${name}'`);
    // Git lets the setting name nothing, as HEAD does before the first commit.
    context.warn(`ignoring attr.tree: '${name}' names nothing`);
    return undefined;
  }
}

/** The tree that `GIT_ATTR_SOURCE` or `attr.tree` puts in place of the work tree's `.gitattributes` files. */
export class AttributeTree {
  private readonly listings = new Map<ByteString, ReadonlyMap<ByteString, TreeEntry>>();

  private constructor(
    private readonly objects: ObjectStore,
    private readonly root: ObjectId,
  ) {}

  static of(repository: Repository, objects: () => ObjectStore): AttributeTree | undefined {
    const root = chosenTree(repository, objects);
    return root === undefined ? undefined : new AttributeTree(objects(), root);
  }

  /** Undefined only if the tree has no such file. An object that cannot be read is a failure. */
  content(path: ByteString, largest: number): Buffer | undefined {
    try {
      const entry = this.entryAt(path);
      return entry && isRegular(entry.mode) ? this.objects.readBlob(entry.oid, largest) : undefined;
    } catch (error) {
      throw error instanceof Failure ? error.causing(`unable to read '${path}' in tree ${this.root}`) : error;
    }
  }

  private entryAt(path: ByteString): TreeEntry | undefined {
    const directory = directoryAbove(path);
    let listing = this.listings.get(directory);
    if (listing === undefined) {
      const tree = directory === "" ? this.root : this.treeAt(directory);
      const entries = tree === undefined ? [] : readTree(this.objects, tree, directory);
      listing = new Map(entries.map((entry) => [entry.path, entry]));
      this.listings.set(directory, listing);
    }
    return listing.get(path);
  }

  private treeAt(directory: ByteString): ObjectId | undefined {
    const entry = this.entryAt(withoutClosingSlash(directory));
    return entry && isDirectory(entry.mode) ? entry.oid : undefined;
  }
}
