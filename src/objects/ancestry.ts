import type { ByteString } from "../base/bytes.js";
import { readFileIfExists } from "../base/files.js";
import { type ObjectId, parseObjectId } from "../base/hash.js";
import { absolutePath } from "../paths/absolute.js";
import type { Repository } from "../repository/repository.js";
import { corruptObject, type ObjectStore } from "./object-store.js";

const LONGEST_TAG_CHAIN = 100;
const PARENT_LINE = "\nparent ";
const COMMITTER_TIME = /\ncommitter [^>\n]*> (\d+)/;

/** What a tag is for, or a commit's tree. */
function linkOf(objects: ObjectStore, oid: ObjectId, field: "object" | "tree"): ObjectId {
  const [header] = objects.read(oid).data.toString("latin1").split("\n\n", 1);
  const line = header.split("\n").find((each) => each.startsWith(`${field} `));
  if (line === undefined) throw corruptObject(oid, `it has no ${field} line`);
  const link = parseObjectId(objects.hash, line.slice(field.length + 1));
  if (link === undefined) throw corruptObject(oid, `its ${field} line is malformed`);
  return link;
}

/** As in git, parents are named only right after the first line. */
function parentsIn({ hash }: ObjectStore, oid: ObjectId, data: Buffer, text: ByteString): ObjectId[] {
  let parents: ObjectId[] = [];
  for (let at = text.indexOf("\n"); text.startsWith(PARENT_LINE, at); ) {
    const start = at + PARENT_LINE.length;
    at = text.indexOf("\n", start);
    // A slice of the text would keep all of it in memory.
    const parent = parseObjectId(hash, data.toString("latin1", start, at));
    if (parent === undefined) throw corruptObject(oid, "its parent line is malformed");
    // Most commits have one parent, and `push` would leave room for many.
    if (parents.length === 0) parents = [parent];
    else parents.push(parent);
  }
  return parents;
}

/**
 * Follows tags, and a commit to its tree, until an object of the wanted type; for "", of any but "tag".
 * Undefined if there is none of that type. An object that cannot be read on the way is a failure.
 */
export function peel(objects: ObjectStore, start: ObjectId, wanted: string): ObjectId | undefined {
  let oid = start;
  for (let step = 0; step < LONGEST_TAG_CHAIN; step++) {
    const { type } = objects.info(oid);
    if (type === wanted || wanted === "object" || (wanted === "" && type !== "tag")) return oid;
    if (type !== "tag" && !(type === "commit" && wanted === "tree")) return undefined;
    oid = linkOf(objects, oid, type === "tag" ? "object" : "tree");
  }
  throw corruptObject(start, `it starts a chain of more than ${LONGEST_TAG_CHAIN} tags`);
}

/** Each line has a commit, then the parents that it is given. A shallow clone's last commits are given none. */
function readGrafts({ commonDir, baseDirectory, context, hash }: Repository): Map<ObjectId, ObjectId[]> {
  const { GIT_GRAFT_FILE = `${commonDir}/info/grafts`, GIT_SHALLOW_FILE = `${commonDir}/shallow` } =
    context.env;
  const linesOf = (name: ByteString): ByteString[] => {
    if (name === "") return [];
    const path = absolutePath(baseDirectory, name);
    context.dependsOn?.(path);
    return readFileIfExists(path)?.toString("latin1").split("\n") ?? [];
  };
  const grafts = new Map<ObjectId, ObjectId[]>();
  for (const line of [GIT_GRAFT_FILE, GIT_SHALLOW_FILE].flatMap(linesOf)) {
    const names = line.trim().toLowerCase().split(/\s+/);
    if (names.every((name) => parseObjectId(hash, name))) grafts.set(names[0], names.slice(1));
  }
  return grafts;
}

/** Steps from commits to their parents. */
export class Ancestry {
  private knownGrafts: ReadonlyMap<ObjectId, ObjectId[]> | undefined;

  constructor(
    private readonly repository: Repository,
    private readonly objects: ObjectStore,
  ) {}

  /** The commits that have other parents than they name. */
  get grafts(): ReadonlyMap<ObjectId, ObjectId[]> {
    this.knownGrafts ??= readGrafts(this.repository);
    return this.knownGrafts;
  }

  /** The time is the committer's, or 0 if it makes no sense. */
  commit(oid: ObjectId): { parents: readonly ObjectId[]; time: number } {
    const { type, data } = this.objects.read(oid);
    if (type !== "commit") throw corruptObject(oid, `it is a ${type}, and named as a commit`);
    const text = data.toString("latin1");
    return {
      parents: this.grafts.get(oid) ?? parentsIn(this.objects, oid, data, text),
      time: Number(COMMITTER_TIME.exec(text)?.[1] ?? 0),
    };
  }

  /** Parents count from 1; 0 is the commit itself. */
  parent(oid: ObjectId, number: number): ObjectId | undefined {
    const commit = peel(this.objects, oid, "commit");
    return commit === undefined || number === 0 ? commit : this.commit(commit).parents[number - 1];
  }

  ancestor(oid: ObjectId, generations: number): ObjectId | undefined {
    let commit = this.parent(oid, 0);
    for (let left = generations; left > 0 && commit !== undefined; left--) commit = this.parent(commit, 1);
    return commit;
  }
}
