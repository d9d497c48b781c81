import type { ByteString } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import type { Strictness } from "../base/could-not-look.js";
import { Failure } from "../base/errors.js";
import { isRegular } from "../base/modes.js";
import { loadNative, type Native } from "../base/native.js";
import { WorkerPool } from "../base/threads/worker-pool.js";
import { type IndexEntry, OUR_STAGE } from "../index-format/entry.js";
import type { IndexState } from "../index-state/index-state.js";
import { loadIndex } from "../index-state/load.js";
import { checkoutCone } from "../index-state/sparse-cone.js";
import { expandSparseIndex, needsExpanding, type SparseNeeds } from "../index-state/sparse-index.js";
import { ObjectStore } from "../objects/object-store.js";
import { ExistingObjects } from "../objects/writing/existing-objects.js";
import { LooseWriter } from "../objects/writing/loose-writer.js";
import { objectWriteSettings } from "../objects/writing/settings.js";
import { NewObjects } from "../objects/writing/unreferenced-objects.js";
import { directoryAbove } from "../paths/directories.js";
import type { Pathspec } from "../paths/pathspec.js";
import type { Config } from "../repository/config/config.js";
import { type Repository, requireWorkTree } from "../repository/repository.js";
import { readWritePolicy, type WritePolicy } from "../repository/write-policy.js";
import { Attributes } from "../worktree/attributes.js";
import { Converter } from "../worktree/conversion/converter.js";
import { RealDirectories } from "../worktree/real-directories.js";
import { readStatSettings, type StatSettings } from "../worktree/stat-settings.js";
import { type Cache, type Memo, newMemo } from "./cache.js";
import type { Counters } from "./counters.js";

interface WorkspaceOptions {
  /** Those of the operation that this workspace does a part of. */
  readonly counters?: Counters;
  /** Given by a live view. */
  readonly cacheOf?: (workspace: Workspace) => Cache | undefined;
}

/** The checks of a call under the name git. Each ends the call unless git is sure to do the same. See `commands/as-git`. */
export interface StandIn {
  handOver(reason: string): never;
  /** The client must not wait for the work that follows. No cached value may be half updated at this point. */
  beforeLongWork(): void;
  /** Before any work in a submodule. */
  enter(inner: Workspace): void;
  /** With what `.gitmodules` says. */
  checkModules(modules: Config): void;
  /** With what a scan has found, and the stale entries whose content has matched. */
  checkScan(statuses: readonly { readonly position: number }[]): void;
}

/** What one operation holds of a repository. Each part is set up when first used, and released by `use`. */
export class Workspace {
  readonly context: Context;
  readonly native: Native | undefined;
  readonly statSettings: StatSettings;
  readonly counters: Counters;
  readonly workers: WorkerPool;
  readonly newObjects = new NewObjects();
  standIn: StandIn | undefined;
  private readonly parts: {
    cache?: Cache | null;
    index?: IndexState;
    objects?: ObjectStore;
    objectWriter?: LooseWriter;
    writePolicy?: WritePolicy;
    attributes?: Attributes;
    converter?: Converter;
    directories?: RealDirectories;
  } = {};

  constructor(
    readonly repository: Repository,
    private readonly options: WorkspaceOptions = {},
  ) {
    this.context = repository.context;
    this.workers = new WorkerPool(this.context);
    this.native = loadNative(this.context.env);
    this.statSettings = readStatSettings(repository.config);
    const backend = this.native ? "native" : "typescript";
    this.counters = options.counters ?? { backend, entries: 0, lstat: 0, racy: 0, hashed: 0, smudged: 0 };
  }

  /** Undefined outside a live view. `cache.ts` has its contract. */
  get cache(): Cache | undefined {
    if (this.parts.cache === undefined) this.parts.cache = this.options.cacheOf?.(this) ?? null;
    return this.parts.cache ?? undefined;
  }

  /** From here on, this workspace and those inside it use no cache. Positions that were taken before are void. */
  forgoCache(): void {
    if (this.parts.cache && this.parts.index) {
      this.counters.entries -= this.parts.index.entries.count;
      this.parts.index = undefined;
    }
    this.parts.cache = null;
  }

  /** Every operation that takes `verify` starts with this: "all" trusts no cache. */
  prepareToVerify(verify: Strictness["verify"]): void {
    if (verify === "all") this.forgoCache();
  }

  get workTree(): ByteString {
    return requireWorkTree(this.repository);
  }

  get index(): IndexState {
    if (this.parts.index === undefined) {
      this.parts.index = this.cache?.index() ?? loadIndex(this.repository, () => this.objects);
      this.counters.entries += this.parts.index.entries.count;
    }
    return this.parts.index;
  }

  get objects(): ObjectStore {
    this.parts.objects ??= new ObjectStore(this.repository);
    return this.parts.objects;
  }

  get writePolicy(): WritePolicy {
    this.parts.writePolicy ??= readWritePolicy(this.repository);
    return this.parts.writePolicy;
  }

  get objectWriter(): LooseWriter {
    this.parts.objectWriter ??= new LooseWriter(
      objectWriteSettings(this.repository, this.writePolicy),
      new ExistingObjects(this.objects.files, true),
    );
    return this.parts.objectWriter;
  }

  get attributes(): Attributes {
    if (this.parts.attributes === undefined) {
      // Git does not read the attributes of a directory that a cone leaves out.
      const cone = checkoutCone(this.repository);
      const isLeftOut = (path: ByteString): boolean =>
        cone !== undefined && path.includes("/") && !cone(directoryAbove(path));
      this.parts.attributes = new Attributes(
        this.repository,
        (path, largest) => (isLeftOut(path) ? undefined : this.indexedContent(path, largest)),
        () => this.objects,
      );
    }
    return this.parts.attributes;
  }

  get converter(): Converter {
    this.parts.converter ??= new Converter(this.repository, this.attributes, (path) =>
      this.indexedContentIfStored(path),
    );
    return this.parts.converter;
  }

  get directories(): RealDirectories {
    this.parts.directories ??= new RealDirectories(this.workTree);
    return this.parts.directories;
  }

  /** Expanding moves the entries. So an operation calls this once, before it takes the position of any. */
  expandSparseIndex(needs: SparseNeeds): void {
    if (!needsExpanding(this.repository, this.index, needs)) return;
    expandSparseIndex(this.index, this.objects);
    this.cache?.keepExpanded(this.index);
  }

  /** `compute` may depend on the index and the objects. A live view keeps its result until the index changes. */
  cached<T>(pathspec: Pathspec, key: readonly unknown[], compute: () => Promise<T>): Promise<T> {
    const scope = this.cache && pathspec.identity;
    return this.cache && scope ? this.cache.indexResult(JSON.stringify([scope, key]), compute) : compute();
  }

  /** Like `cached`, for many values that belong together. Without a live view, they last as long as the memo is held. */
  memo<T>(pathspec: Pathspec, key: readonly unknown[]): Memo<T> {
    const scope = this.cache && pathspec.identity;
    return this.cache && scope ? this.cache.indexResults(JSON.stringify([scope, key])) : newMemo();
  }

  /** For when time has passed, and a directory may have appeared or become a link. */
  forgetDirectories(): void {
    this.parts.directories = undefined;
  }

  forgetAttributes(): void {
    this.parts.attributes?.forget();
  }

  /** The blob that the index holds for a file; in a conflict, ours. One that cannot be read is a failure. */
  indexedContent(path: ByteString, largest?: number): Buffer | undefined {
    const entry = this.findEntry(path, [0, OUR_STAGE]);
    if (entry === undefined || !isRegular(entry.mode)) return undefined;
    try {
      return this.objects.readBlob(entry.oid, largest);
    } catch (error) {
      throw error instanceof Failure
        ? error.causing(`unable to read ${entry.oid}, which the index has for '${path}'`)
        : error;
    }
  }

  /** `--info-only` makes entries without a blob, and git goes on without it. A partial clone would fetch it. */
  indexedContentIfStored(path: ByteString): Buffer | undefined {
    try {
      return this.indexedContent(path);
    } catch (error) {
      if (!(error instanceof Failure) || error.code !== "OBJECT_MISSING" || this.objects.isPartialClone)
        throw error;
      this.context.warn(error.summary);
      return undefined;
    }
  }

  /** The path's entry, if it has one of these stages. */
  findEntry(path: ByteString, stages: readonly number[]): IndexEntry | undefined {
    const { entries } = this.index;
    const { start, end } = entries.rangeOfPath(path);
    for (let position = start; position < end; position++)
      if (stages.includes(entries.stage(position))) return entries.entry(position);
    return undefined;
  }

  /** Runs `work` on a repository inside this one. Its work is counted here, and a live view caches it too. */
  inside<T>(repository: Repository, work: (inner: Workspace) => Promise<T>): Promise<T> {
    const cacheOf = this.parts.cache === null ? undefined : this.options.cacheOf;
    return new Workspace(repository, { counters: this.counters, cacheOf }).use((inner) => {
      this.standIn?.enter(inner);
      return work(inner);
    });
  }

  /** Runs `work`, then stops the threads and filters that it started. */
  async use<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
    try {
      return await work(this);
    } finally {
      this.workers.stop();
      await this.parts.converter?.close();
    }
  }
}
