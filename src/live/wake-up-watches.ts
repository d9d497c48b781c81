import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { realPathIfExists } from "../base/files.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { nestedRefs } from "../repository/nested.js";
import { followRef } from "../repository/refs/resolve.js";
import type { WithRefs } from "../repository/refs/store.js";
import type { EventQueue, Watch } from "./event-queue.js";
import type { ViewCache } from "./view-cache.js";

/* Each call reads HEAD, the config and the outer rules anew. They are watched only to know when to call again. */

const PARTS_OF_A_REPOSITORY = ["HEAD", "objects", "refs"];

function* refFiles(open: () => WithRefs | undefined): Iterable<ByteString> {
  try {
    const repository = open();
    if (repository === undefined) return;
    for (const name of ["HEAD", "refs/stash", "refs/replace/"]) yield* repository.refs.filesOf(name);
    yield* repository.refs.filesOf(followRef(repository, "HEAD").name);
  } catch (error) {
    // The call itself reports what is broken.
    if (!(error instanceof Failure)) throw error;
  }
}

/** A closing slash stands for everything in a directory. */
function* filesBehind({ repositories, ruleFiles }: ViewCache): Iterable<ByteString> {
  yield* ruleFiles.keys();
  for (const [workTree, { cache, repository }] of repositories) {
    yield `${workTree}/.git`;
    yield* repository.config.files;
    yield* refFiles(() => repository);
    for (const path of cache.submodules) yield* refFiles(() => nestedRefs(`${workTree}/${path}`));
    for (const path of [
      ...Array.from(cache.submodules, (path) => `${path}/`),
      ...cache.walks.nestedRepositories,
    ])
      yield* PARTS_OF_A_REPOSITORY.map((name) => `${workTree}/${path}.git/${name}`);
  }
}

export class WakeUpWatches {
  /** By the watch's id and the name that it listens for. */
  private watches = new Map<string, Watch>();

  /** Counts as a change if any watch is new: the file may have changed since it was read. */
  renew(cache: ViewCache): void {
    const old = this.watches;
    this.watches = new Map();
    for (const path of new Set(filesBehind(cache))) {
      const real = path.endsWith("/") ? undefined : realPathIfExists(path);
      // Settings often name /dev/null, to which every program writes.
      for (const each of new Set([path, real ?? path]))
        if (each !== "/dev/null") this.add(cache.events, each);
    }
    for (const watch of old.values()) watch.remove();
    if ([...this.watches.keys()].some((key) => !old.has(key))) cache.events.noteChange();
  }

  clear(): void {
    for (const watch of this.watches.values()) watch.remove();
    this.watches.clear();
  }

  /** Where the directory is missing, its coming is awaited. */
  private add(events: EventQueue, path: ByteString): void {
    const directory = path.endsWith("/") ? path : directoryAbove(path);
    const wanted = path.slice(directory.length);
    const watch = events.add(directory, ({ name }) => {
      if (name === wanted || name === "" || wanted === "") events.noteChange();
    });
    if (watch === undefined && directory.length > 1) this.add(events, withoutClosingSlash(directory));
    if (typeof watch !== "object") return;
    const key = `${watch.id}/${wanted}`;
    if (this.watches.has(key)) watch.remove();
    else this.watches.set(key, watch);
  }
}
