import type { Stats } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import { Failure, isSystemFault } from "../base/errors.js";
import { linkTarget, lstatIfReachable } from "../base/files.js";
import { nestedRefs } from "../repository/nested.js";
import { headCommit } from "../repository/refs/resolve.js";
import type { WithRefs } from "../repository/refs/store.js";
import type { Watch, WatchEvent } from "./event-queue.js";
import type { ViewCache } from "./view-cache.js";

/* Each call reads the refs, the config and the outer rules anew. They are watched only to know when to call again. */

const PARTS_OF_A_REPOSITORY = ["HEAD", "objects", "refs"];
/** As many as Linux follows in one path. */
const MOST_LINKS = 40;

function headFilesOf(workTree: ByteString): ByteString[] {
  let nested: WithRefs | undefined;
  try {
    nested = nestedRefs(workTree);
    if (nested !== undefined) headCommit(nested);
  } catch (error) {
    // The call itself reports what is broken.
    if (!(error instanceof Failure)) throw error;
  }
  return nested?.refs.filesRead() ?? [];
}

/** A closing slash stands for everything in a directory. */
function* filesBehind({ trees, ruleFiles }: ViewCache): Iterable<ByteString> {
  yield* ruleFiles.paths;
  for (const [workTree, { tree, repository }] of trees) {
    yield* [
      `${workTree}/.git`,
      repository.indexPath,
      ...repository.config.files,
      ...repository.refs.filesRead(),
    ];
    const cache = tree.latestCache;
    if (cache === undefined) continue;
    for (const path of cache.submodules) yield* headFilesOf(`${workTree}/${path}`);
    for (const path of [
      ...Array.from(cache.submodules, (path) => `${path}/`),
      ...cache.walks.nestedRepositories.all(),
    ])
      yield* PARTS_OF_A_REPOSITORY.map((name) => `${workTree}/${path}.git/${name}`);
  }
}

/** What must be watched to hear of any change in what some paths lead to. */
class Targets {
  /** The folders and links on the way. */
  readonly steps = new Map<ByteString, Stats>();
  /** By directory: where a way ends, at a file or at a name that is missing. "" stands for any name. */
  readonly names = new Map<ByteString, Set<ByteString>>();

  add(path: ByteString): void {
    const ahead = path.split("/");
    let directory = "";
    for (let links = 0, name = ahead.shift(); name !== undefined; name = ahead.shift()) {
      if (name === "..") directory = directory.slice(0, directory.lastIndexOf("/"));
      if (name === "" || name === "." || name === "..") continue;
      const next = `${directory}/${name}`;
      const stats = this.steps.get(next) ?? lstatIfReachable(next);
      const target = stats?.isSymbolicLink() && links++ < MOST_LINKS ? targetIfLink(next) : undefined;
      if (stats === undefined || (target === undefined && !stats.isDirectory())) {
        // Settings often name /dev/null, to which every program writes.
        if (!stats?.isCharacterDevice()) this.addName(directory, name);
        return;
      }
      this.steps.set(next, stats);
      if (target === undefined) directory = next;
      else if (target.startsWith("/")) directory = "";
      ahead.unshift(...(target?.split("/") ?? []));
    }
    if (path.endsWith("/")) this.addName(directory, "");
  }

  private addName(directory: ByteString, name: ByteString): void {
    this.names.set(directory, (this.names.get(directory) ?? new Set()).add(name));
  }
}

/** Undefined if it has just been removed or replaced. */
function targetIfLink(path: ByteString): ByteString | undefined {
  try {
    return linkTarget(path);
  } catch (error) {
    if (isSystemFault(error)) throw error;
    return undefined;
  }
}

/** The watches of one caller who waits for a change. */
export class WakeUpWatches {
  private watches: Watch[] = [];
  /** What they listen for: the id of a watch, and a name in its directory if there is one. */
  private heard = new Set<string>();

  /** Follows what the last call has read. Anything new counts as a change, since it may have changed since. */
  renew(cache: ViewCache): void {
    const { events } = cache;
    const targets = new Targets();
    for (const path of new Set(filesBehind(cache))) targets.add(path);
    const old = { watches: this.watches, heard: this.heard };
    this.watches = [];
    this.heard = new Set();
    for (const step of targets.steps.keys())
      this.keep(
        events.addOnItself(step, () => events.noteChange()),
        ["."],
      );
    for (const [directory, names] of targets.names) {
      const listener = ({ name }: WatchEvent): void => {
        if (names.has(name) || names.has("")) events.noteChange();
      };
      this.keep(events.add(directory || "/", listener), names);
    }
    for (const watch of old.watches) watch.remove();
    if ([...this.heard].some((key) => !old.heard.has(key))) events.noteChange();
  }

  clear(): void {
    for (const watch of this.watches.splice(0)) watch.remove();
  }

  private keep(watch: Watch | ByteString | undefined, names: Iterable<ByteString>): void {
    if (typeof watch !== "object") return;
    this.watches.push(watch);
    for (const name of names) this.heard.add(`${watch.id}/${name}`);
  }
}
