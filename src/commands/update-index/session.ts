import type { ByteString } from "../../base/bytes.js";
import { Declined } from "../../base/own-process.js";
import { resolveUserPath } from "../../paths/user-path.js";
import { requireWorkTree } from "../../repository/repository.js";
import { refresh, refreshWithoutWriting } from "../../staging/refresh.js";
import { type Transaction, WRITES_INDEX } from "../../staging/transaction.js";
import { type PathAction, type PathOptions, updatePaths } from "../../staging/update-paths.js";
import type { Invocation } from "../command.js";

type Mutable<T> = { -readonly [Field in keyof T]: T[Field] };

export type UntrackedCacheAction = "enable" | "disable" | "test";

/** What the options read so far have set. Each path and action sees only the options to its left. */
export interface Settings extends Mutable<PathOptions> {
  quiet?: boolean;
  verbose?: boolean;
  allowsUnmerged?: boolean;
  ignoreMissing?: boolean;
  ignoreSubmodules?: boolean;
  nulTerminated?: boolean;
  /** These take effect after all the arguments. */
  readsPaths?: boolean;
  forcesWrite?: boolean;
  version?: number | "show";
  splitIndex?: boolean;
  untrackedCache?: UntrackedCacheAction;
  monitorExtension?: boolean;
}

/** One run of `update-index`: its transaction, and what it has to say. */
export class Session {
  exitCode = 0;
  hasRefreshed = false;
  private unsaid: ByteString = "";

  /** The server takes no lock, so its session has no transaction. It ends at the first step that asks for one. */
  constructor(
    private readonly locked: Transaction | undefined,
    readonly settings: Settings,
    readonly invocation: Invocation,
  ) {}

  get transaction(): Transaction {
    if (this.locked === undefined) throw new Declined(WRITES_INDEX);
    return this.locked;
  }

  /** Output is held back until `speak` or the end, because a blocked write would keep signals from releasing the lock. */
  say(line: ByteString): void {
    this.unsaid += `${line}\n`;
  }

  sayIfVerbose(line: ByteString): void {
    if (this.settings.verbose) this.say(line);
  }

  /** A program that feeds paths and waits for their report gets it now, with their objects in place. */
  async speak(): Promise<void> {
    if (this.settings.verbose) await this.invocation.output.writeNow(this.takeUnsaid());
  }

  takeUnsaid(): ByteString {
    const text = this.unsaid;
    this.unsaid = "";
    return text;
  }

  report(action: PathAction, path: ByteString): void {
    if (action === "ignore") this.invocation.messages.print(`Ignoring path ${path}\n`);
    else if (this.settings.verbose) this.say(`${action} '${path}'`);
  }

  /** The paths are from the top of the work tree. */
  async update(paths: readonly ByteString[], options: PathOptions = this.settings): Promise<void> {
    if (paths.length > 0)
      await updatePaths(this.transaction, paths, options, (action, path) => this.report(action, path));
  }

  /** The paths before one that cannot be decoded or resolved are still acted on first. */
  async updateUserPaths(
    texts: readonly ByteString[],
    decode = (text: ByteString): ByteString => text,
  ): Promise<void> {
    if (texts.length === 0) return;
    const { repository } = this.transaction.workspace;
    const paths: ByteString[] = [];
    try {
      requireWorkTree(repository);
      for (const text of texts) paths.push(resolveUserPath(decode(text), repository));
    } finally {
      await this.update(paths);
    }
  }

  async refresh(really: boolean): Promise<void> {
    const { quiet, allowsUnmerged, ignoreMissing, ignoreSubmodules } = this.settings;
    this.hasRefreshed = true;
    const options = { really, ignoreMissing, ignoreSubmodules };
    const unwritten = this.locked
      ? undefined
      : await refreshWithoutWriting(this.invocation.workspace, options);
    for (const { path, needs } of unwritten ?? (await refresh(this.transaction, options))) {
      if (needs === "merge" ? allowsUnmerged : quiet) continue;
      this.say(`${path}: needs ${needs}`);
      this.exitCode = 1;
    }
  }
}
