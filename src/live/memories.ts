import { type ByteString, fromBuffer } from "../base/bytes.js";
import { Failure, isSystemFault } from "../base/errors.js";
import { readFileIfExists, statIfExists } from "../base/files.js";
import { revisionIfReadable } from "../objects/revision.js";
import { replacements } from "../repository/refs/resolve.js";
import type { Repository } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import { RepositoryMemory } from "./repository-memory.js";
import { type Watcher, WatchLost } from "./watcher.js";

/** Git edits these as it pushes and switches branches, and they bear on no answer. */
const IDLE_SETTING = /^(?:branch|remote|user)\./;

interface Kept {
  readonly memory: RepositoryMemory;
  /** As the last call found it. */
  readonly repository: Repository;
  readonly premises: string;
}

/** All that a memory takes for granted, and that each call reads anew. */
function premisesOf(workspace: Workspace, workTree: ByteString): string {
  const { repository } = workspace;
  const { gitDir, indexPath, objectDirectory, config, context } = repository;
  const top = statIfExists(workTree);
  const attributeTree = context.env.GIT_ATTR_SOURCE ?? config.string("attr.tree");
  return JSON.stringify([
    [top?.dev, top?.ino, gitDir, indexPath, objectDirectory],
    config.entries.filter(({ key }) => !IDLE_SETTING.test(key)),
    // With `:(optional)`, which file a setting names depends on which exist.
    [config.path("core.excludesfile"), config.path("core.attributesfile")],
    [...replacements(repository, context.env.GIT_REPLACE_REF_BASE)],
    attributeTree && revisionIfReadable(repository, workspace.objects, attributeTree),
  ]);
}

/** Equal to no file's version. */
const IN_FLUX = "in flux";

/** The content alone would not show that the file was empty for a moment, while it was saved unchanged. */
function versionOf(path: ByteString): ByteString | undefined {
  try {
    const stats = statIfExists(path);
    const content = stats?.isFile() ? readFileIfExists(path) : undefined;
    return content && `${stats?.ctimeMs} ${fromBuffer(content)}`;
  } catch (error) {
    if (!(error instanceof Failure) || isSystemFault(error)) throw error;
    return undefined;
  }
}

/** The memories of a repository and of those inside it, by work tree. */
export class Memories {
  readonly kept = new Map<ByteString, Kept>();
  /** The files of rules that no watch covers, with the versions that the memories rest on. */
  readonly ruleFiles = new Map<ByteString, ByteString | undefined>();

  constructor(
    private readonly watcher: Watcher,
    private readonly onChange: () => void,
  ) {}

  /** To be called before the file is read for its rules, so that a change in between is seen later. */
  dependOn(path: ByteString): void {
    const version = versionOf(path);
    const hasChanged = this.ruleFiles.has(path) && this.ruleFiles.get(path) !== version;
    this.ruleFiles.set(path, hasChanged ? IN_FLUX : version);
  }

  /** Forgets what no longer holds, once the events have been drained. */
  refresh(): void {
    const rulesHold = [...this.ruleFiles].every(([path, version]) => versionOf(path) === version);
    if (!rulesHold) this.ruleFiles.clear();
    for (const [workTree, { memory }] of this.kept) {
      if (memory.isSpoiled) this.drop(workTree);
      else if (!rulesHold) memory.forgetConclusions();
    }
  }

  spoilAll(): void {
    for (const { memory } of this.kept.values()) memory.isSpoiled = true;
  }

  /** Undefined for a repository without a work tree. */
  of(workspace: Workspace): RepositoryMemory | undefined {
    const { repository } = workspace;
    const { workTree, config } = repository;
    if (workTree === undefined) return undefined;
    if (config.boolean("core.ignorecase"))
      throw new WatchLost("with core.ignoreCase, an event does not say which entry it is about");
    const premises = premisesOf(workspace, workTree);
    const old = this.kept.get(workTree);
    if (old !== undefined && (old.premises !== premises || old.memory.isSpoiled)) this.drop(workTree);
    const memory =
      this.kept.get(workTree)?.memory ?? new RepositoryMemory(this.watcher, workTree, this.onChange);
    this.kept.set(workTree, { memory, repository, premises });
    memory.begin(workspace);
    return memory;
  }

  private drop(workTree: ByteString): void {
    this.kept.get(workTree)?.memory.close();
    this.kept.delete(workTree);
  }
}
