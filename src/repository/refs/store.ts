import type { ByteString } from "../../base/bytes.js";
import type { Remember } from "../../base/context.js";
import { statIfExists } from "../../base/files.js";
import type { HashAlgorithm } from "../../base/hash.js";
import { absolutePath } from "../../paths/absolute.js";
import type { GitDirectory } from "../git-directory.js";
import type { LogEntry, RefBackend, RefValue } from "./backend.js";
import { FilesBackend, readLooseRef } from "./files.js";
import { addressOf } from "./names.js";
import { ReftableBackend } from "./reftable/stack.js";

/** These hold more than an object name, so they are files in the git directory whatever the backend. */
const ALWAYS_FILES = ["FETCH_HEAD", "MERGE_HEAD"];

export interface RefFormat {
  readonly hash: HashAlgorithm;
  readonly backend: "files" | "reftable";
  /** Where the refs are, if not in the common directory. A relative path starts there. */
  readonly folder: ByteString | undefined;
}

/** A repository, or as much of one as reading refs takes. */
export interface WithRefs {
  readonly refs: RefStore;
}

/** All the refs that one worktree sees. Each name goes to the backend of the worktree that owns it. */
export class RefStore implements RefBackend {
  private readonly backends = new Map<ByteString, RefBackend>();
  private readonly namesRead = new Set<ByteString>();
  private readonly sharedFolder: ByteString;
  private readonly ownFolder: ByteString;

  constructor(
    private readonly directory: GitDirectory,
    readonly format: RefFormat,
    private readonly remember?: Remember,
  ) {
    const { gitDir, commonDir } = directory;
    this.sharedFolder = format.folder ? absolutePath(commonDir, format.folder) : commonDir;
    if (gitDir === commonDir) this.ownFolder = this.sharedFolder;
    else if (!format.folder) this.ownFolder = gitDir;
    else this.ownFolder = `${this.sharedFolder}/worktrees${gitDir.slice(gitDir.lastIndexOf("/"))}`;
  }

  read(fullName: ByteString): RefValue | undefined {
    this.namesRead.add(fullName);
    if (this.remember)
      return this.remembered(this.remember, `ref ${fullName}`, (refs) => refs.read(fullName));
    if (ALWAYS_FILES.includes(fullName))
      return readLooseRef(this.directory.gitDir, fullName, this.format.hash);
    const { owner, name } = addressOf(fullName);
    return this.backendOf(owner)?.read(name);
  }

  list(prefix: ByteString): Map<ByteString, RefValue> {
    this.namesRead.add(prefix);
    if (this.remember) return this.remembered(this.remember, `refs ${prefix}`, (refs) => refs.list(prefix));
    return this.backendOf(addressOf(prefix).owner)?.list(prefix) ?? new Map();
  }

  log(fullName: ByteString): Iterable<LogEntry> {
    this.namesRead.add(fullName);
    const { owner, name } = addressOf(fullName);
    return this.backendOf(owner)?.log(name) ?? [];
  }

  hasLog(fullName: ByteString): boolean {
    this.namesRead.add(fullName);
    const { owner, name } = addressOf(fullName);
    return this.backendOf(owner)?.hasLog(name) ?? false;
  }

  /** Where a change would show to any of this worktree's refs that has been asked for. */
  filesRead(): ByteString[] {
    return [...this.namesRead].flatMap((name) => {
      const folder = addressOf(name).owner === undefined ? this.ownFolder : this.sharedFolder;
      const files =
        this.format.backend === "files" ? [name, `logs/${name}`, "packed-refs"] : ["reftable/tables.list"];
      return files.map((file) => `${folder}/${file}`);
    });
  }

  /** A new store does the reading. This one may have read a file before, and would then not be seen to rest on it. */
  private remembered<T>(remember: Remember, question: string, read: (refs: RefStore) => T): T {
    const { directory, format, ownFolder, sharedFolder } = this;
    const key = [question, ownFolder, sharedFolder, format.backend, format.hash.size].join("\0");
    return remember(key, () => read(new RefStore(directory, format)));
  }

  /** Undefined if there is no such worktree. */
  private backendOf(owner: ByteString | undefined): RefBackend | undefined {
    if (owner === undefined) return this.backendIn(this.ownFolder);
    if (owner === "") return this.backendIn(this.sharedFolder);
    const folder = `${this.sharedFolder}/${owner}`;
    return statIfExists(folder) && this.backendIn(folder);
  }

  private backendIn(folder: ByteString): RefBackend {
    const Backend = this.format.backend === "files" ? FilesBackend : ReftableBackend;
    const backend = this.backends.get(folder) ?? new Backend(folder, this.format.hash);
    this.backends.set(folder, backend);
    return backend;
  }
}
