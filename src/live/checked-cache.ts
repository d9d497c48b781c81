import { AsyncLocalStorage } from "node:async_hooks";
import { inspect, isDeepStrictEqual } from "node:util";
import type { Context, Remember } from "../base/context.js";
import type { IndexState } from "../index-state/index-state.js";
import { loadIndex } from "../index-state/load.js";
import { expandSparseIndex } from "../index-state/sparse-index.js";
import type { Repository } from "../repository/repository.js";
import type { Cache, FileDigest, Memo } from "../workspace/cache.js";
import { Workspace } from "../workspace/workspace.js";
import { Walk } from "../worktree/untracked.js";

/* For tests, under TSGIT_TEST_CACHE=1: every value from the cache is computed afresh too. No file may change meanwhile. */

let storage: AsyncLocalStorage<true> | undefined;

/** Set during the second computation. Made on first use, so that loading this file loads nothing of Node's. */
function secondRun(): AsyncLocalStorage<true> {
  storage ??= new AsyncLocalStorage();
  return storage;
}

/** Of a list, the items that the other lacks. */
function onlyIn(value: unknown, other: unknown): string {
  const isShared = (item: unknown): boolean =>
    Array.isArray(other) && other.some((each) => isDeepStrictEqual(each, item));
  const shown = Array.isArray(value) ? value.filter((item) => !isShared(item)) : value;
  return inspect(shown, { depth: 6, compact: true, breakLength: Number.POSITIVE_INFINITY });
}

/** Not a `Failure`, so that nothing retries it or takes it for an answer. */
function requireSame<T>(what: string, cached: T, fresh: T): T {
  if (isDeepStrictEqual(cached, fresh)) return cached;
  const [had, has] = [onlyIn(cached, fresh), onlyIn(fresh, cached)];
  throw new Error(`the cache is wrong about ${what}: it has ${had}, not ${has}`);
}

function contentOf({ entries, racyFrom, cacheTree, resolveUndo }: IndexState): unknown {
  const { bytes, offsets, count } = entries;
  return { entries: bytes.toString("hex", offsets[0], offsets[count]), racyFrom, cacheTree, resolveUndo };
}

function digestsOf(files: readonly (FileDigest | undefined)[]): (FileDigest | undefined)[] {
  return files.map((file) => file && { mode: file.mode, oid: file.oid });
}

function checkedIndex(index: IndexState, { repository, objects }: Workspace): IndexState {
  const fresh = loadIndex(repository, () => objects);
  if (!index.sparse) expandSparseIndex(fresh, objects);
  requireSame("the index", contentOf(index), contentOf(fresh));
  return index;
}

function checked(cache: Cache, workspace: Workspace): Cache {
  // Inside a second computation, nothing comes from the cache.
  const check = async <T>(what: string, cached: () => Promise<T>, compute: () => Promise<T>): Promise<T> =>
    secondRun().getStore()
      ? compute()
      : requireSame(what, await cached(), await secondRun().run(true, compute));
  return {
    ...cache,
    index: () => checkedIndex(cache.index(), workspace),
    historyResult: (key, compute) => check(key, () => cache.historyResult(key, compute), compute),
    indexResult: (key, compute) => check(key, () => cache.indexResult(key, compute), compute),
    indexResults:
      <T>(family: string): Memo<T> =>
      (key, compute) =>
        check(`${family} ${key}`, () => cache.indexResults<T>(family)(key, compute), compute),
    attributeResult: (key, paths, compute) =>
      check(key, () => cache.attributeResult(key, paths, compute), compute),
    statuses: (kind, selection, scan) =>
      check(
        `the scan ${kind}`,
        () => cache.statuses(kind, selection, scan),
        () => scan(selection, () => {}),
      ),
    hashes: (paths, hash) =>
      check(
        `the hashes of ${paths}`,
        () => cache.hashes(paths, hash).then(digestsOf),
        () => hash(paths).then(digestsOf),
      ),
    untracked: (exclusions) => (tree, options) =>
      check(
        "the untracked files",
        () => cache.untracked(exclusions)(tree, options),
        () => new Walk(tree, options).run(),
      ),
  };
}

export function checkedWorkspace(
  repository: Repository,
  cacheOf: (workspace: Workspace) => Cache | undefined,
): Workspace {
  const { context } = repository;
  // The second computation would repeat the warnings of the first.
  const warn: Context["warn"] = (...warning) => void (secondRun().getStore() || context.warn(...warning));
  const remember: Remember = (key, read) =>
    requireSame(key, context.remember?.(key, read), secondRun().run(true, read)) as ReturnType<typeof read>;
  return new Workspace(
    { ...repository, context: { ...context, warn, remember } },
    {
      cacheOf: (workspace) => {
        const cache = cacheOf(workspace);
        return cache && checked(cache, workspace);
      },
    },
  );
}
