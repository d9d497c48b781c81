import type { ByteString } from "../base/bytes.js";
import { readFileIfExists } from "../base/files.js";
import { type ObjectId, parseObjectId } from "../base/hash.js";
import { absolutePath } from "../paths/absolute.js";
import type { Repository } from "../repository/repository.js";
import { corruptObject, type ObjectStore } from "./object-store.js";
import type { CommitGraph } from "./reading/commit-graph.js";
import { findCommitGraph, type StoredGraph } from "./reading/commit-graph-files.js";

/** Only the header and the subject of a commit or tag are wanted, and all of it may be too long for a string. */
const LONGEST_TEXT = 16 << 20;
const LONGEST_TAG_CHAIN = 100;
const PARENT_LINE = "\nparent ";
const COMMITTER_TIME = /\ncommitter [^>\n]*> (\d+)/;

/** Most walks are shorter than this, and do not even look for a commit-graph. */
const READS_BEFORE_GRAPH = 16;
/** A graph is read and checked whole. This much of it costs about as much as reading one commit. */
const GRAPH_BYTES_PER_READ = 32 << 10;
const UNREAD = -1;

/** What a tag is for, or a commit's tree. */
function linkOf(objects: ObjectStore, oid: ObjectId, field: "object" | "tree"): ObjectId {
  const [header] = objects.read(oid).data.toString("latin1", 0, LONGEST_TEXT).split("\n\n", 1);
  const line = header.split("\n").find((each) => each.startsWith(`${field} `));
  if (line === undefined) throw corruptObject(oid, `it has no ${field} line`);
  const link = parseObjectId(objects.hash, line.slice(field.length + 1));
  if (link === undefined) throw corruptObject(oid, `its ${field} line is malformed`);
  return link;
}

/** As in git, parents are named only right after the first line. */
function parentsIn({ hash }: ObjectStore, oid: ObjectId, data: Buffer, text: ByteString): ObjectId[] {
  const parents: ObjectId[] = [];
  for (let at = text.indexOf("\n"); text.startsWith(PARENT_LINE, at); ) {
    const start = at + PARENT_LINE.length;
    at = text.indexOf("\n", start);
    // A slice of the text would keep all of it in memory.
    const parent = parseObjectId(hash, data.toString("latin1", start, at));
    if (parent === undefined) throw corruptObject(oid, "its parent line is malformed");
    parents.push(parent);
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

interface Grafts {
  readonly parents: ReadonlyMap<ObjectId, ObjectId[]>;
  readonly isShallow: boolean;
}

/** Each line has a commit, then the parents that it is given. A shallow clone's last commits are given none. */
function readGrafts({ commonDir, baseDirectory, context, hash }: Repository): Grafts {
  const { GIT_GRAFT_FILE = `${commonDir}/info/grafts`, GIT_SHALLOW_FILE = `${commonDir}/shallow` } =
    context.env;
  const linesOf = (name: ByteString): ByteString[] => {
    if (name === "") return [];
    const path = absolutePath(baseDirectory, name);
    context.dependsOn?.(path);
    return (
      readFileIfExists(path)
        ?.toString("latin1")
        .match(/[^\n]+/g) ?? []
    );
  };
  const [grafted, shallow] = [GIT_GRAFT_FILE, GIT_SHALLOW_FILE].map(linesOf);
  const parents = new Map<ObjectId, ObjectId[]>();
  for (const line of [...grafted, ...shallow]) {
    const names = line.trim().toLowerCase().split(/\s+/);
    if (names.every((name) => parseObjectId(hash, name))) parents.set(names[0], names.slice(1));
  }
  return { parents, isShallow: shallow.some(Boolean) };
}

/** A commit that an `Ancestry` has come across. They are numbered in that order, from 0. */
export type Commit = number;

/**
 * Steps from commits to their parents. It reads the commits themselves until that has cost as much as reading the
 * commit-graph would, and from then on only those that the graph lacks.
 */
export class Ancestry {
  private knownGrafts: Grafts | undefined;
  /** Each commit is known by its name, or by its place in the graph, or by both. */
  private readonly ids: (ObjectId | undefined)[] = [];
  private readonly places: (number | undefined)[] = [];
  private readonly byId = new Map<ObjectId, Commit>();
  /** One more than the commit, so that 0 means none. */
  private byPlace = new Uint32Array(0);
  /** The parents of every commit that has been read, each list closed by undefined. */
  private readonly parentLists: (Commit | undefined)[] = [];
  /** Where each commit's list starts, or `UNREAD`. */
  private readonly parentsAt: number[] = [];
  private readonly times: number[] = [];
  private reads = 0;
  private unreadGraph: StoredGraph | undefined;
  private graph: CommitGraph | undefined;

  constructor(
    private readonly repository: Repository,
    private readonly objects: ObjectStore,
    private readonly readsBeforeGraph: number = READS_BEFORE_GRAPH,
  ) {}

  /** With the names of two commits, all that their histories depend on. For the key of a cached result. */
  get alterations(): unknown {
    return [[...this.grafts], [...this.objects.replacements]];
  }

  /** The commits that have other parents than they name. */
  private get grafts(): ReadonlyMap<ObjectId, ObjectId[]> {
    this.knownGrafts ??= readGrafts(this.repository);
    return this.knownGrafts.parents;
  }

  /** Whether the repository lacks the history before some commits. */
  get isShallow(): boolean {
    this.knownGrafts ??= readGrafts(this.repository);
    return this.knownGrafts.isShallow;
  }

  /** Nothing is read yet. */
  commit(oid: ObjectId): Commit {
    const place = this.graph?.placeOf(oid);
    if (place !== undefined) return this.commitAt(place);
    const commit = this.byId.get(oid) ?? this.add(oid, undefined);
    this.byId.set(oid, commit);
    return commit;
  }

  idOf(commit: Commit): ObjectId {
    return this.ids[commit] ?? (this.graph as CommitGraph).idAt(this.places[commit] as number);
  }

  /** Ranks count from 0, and must be asked for in order until one has no parent. */
  parentOf(commit: Commit, rank: number): Commit | undefined {
    if (this.parentsAt[commit] === UNREAD) this.load(commit);
    return this.parentLists[this.parentsAt[commit] + rank];
  }

  /** The committer's, or 0 if it makes no sense. */
  timeOf(commit: Commit): number {
    if (this.parentsAt[commit] === UNREAD) this.load(commit);
    return this.times[commit];
  }

  /** Parents count from 1; 0 is the commit itself. */
  parent(oid: ObjectId, number: number): ObjectId | undefined {
    const start = peel(this.objects, oid, "commit");
    if (start === undefined || number === 0) return start;
    const commit = this.commit(start);
    let parent = this.parentOf(commit, 0);
    for (let rank = 1; rank < number && parent !== undefined; rank++) parent = this.parentOf(commit, rank);
    return parent === undefined ? undefined : this.idOf(parent);
  }

  ancestor(oid: ObjectId, generations: number): ObjectId | undefined {
    const start = peel(this.objects, oid, "commit");
    let commit = start === undefined ? undefined : this.commit(start);
    for (let left = generations; left > 0 && commit !== undefined; left--) commit = this.parentOf(commit, 0);
    return commit === undefined ? undefined : this.idOf(commit);
  }

  private add(oid: ObjectId | undefined, place: number | undefined): Commit {
    this.places.push(place);
    this.parentsAt.push(UNREAD);
    this.times.push(0);
    return this.ids.push(oid) - 1;
  }

  private commitAt(place: number): Commit {
    this.byPlace[place] ||= this.add(undefined, place) + 1;
    return this.byPlace[place] - 1;
  }

  private load(commit: Commit): void {
    if (this.graph === undefined) this.considerGraph();
    const { graph, parentLists } = this;
    const start = parentLists.length;
    const place = this.places[commit];
    const places = place === undefined ? undefined : graph?.parentsAt(place);
    if (graph === undefined || place === undefined || places === undefined) this.loadFromObject(commit);
    else {
      this.times[commit] = graph.timeAt(place);
      for (let rank = 0; rank < places.length; rank++) parentLists.push(this.commitAt(places[rank]));
    }
    parentLists.push(undefined);
    this.parentsAt[commit] = start;
  }

  private loadFromObject(commit: Commit): void {
    const oid = this.idOf(commit);
    const { type, data } = this.objects.read(oid);
    this.reads++;
    if (type !== "commit") throw corruptObject(oid, `it is a ${type}, and named as a commit`);
    const text = data.toString("latin1", 0, LONGEST_TEXT);
    this.times[commit] = Number(COMMITTER_TIME.exec(text)?.[1] ?? 0);
    const parents = this.grafts.get(oid) ?? parentsIn(this.objects, oid, data, text);
    for (const parent of parents) this.parentLists.push(this.commit(parent));
  }

  /** A graph holds the parents that commits name, so like git this uses none where anything gives them others. */
  private get mayUseGraph(): boolean {
    return (
      this.repository.config.boolean("core.commitgraph") !== false &&
      this.grafts.size === 0 &&
      this.objects.replacements.size === 0
    );
  }

  private considerGraph(): void {
    const { files, hash } = this.objects;
    if (this.reads === this.readsBeforeGraph && this.mayUseGraph)
      this.unreadGraph = findCommitGraph(files.directories, hash);
    const { unreadGraph } = this;
    if (unreadGraph === undefined || this.reads < Math.floor(unreadGraph.size / GRAPH_BYTES_PER_READ)) return;
    this.unreadGraph = undefined;
    this.graph = unreadGraph.read();
    if (this.graph === undefined) return;
    this.byPlace = new Uint32Array(this.graph.count);
    for (const [oid, commit] of this.byId) {
      const place = this.graph.placeOf(oid);
      this.places[commit] = place;
      if (place !== undefined) this.byPlace[place] = commit + 1;
    }
  }
}
