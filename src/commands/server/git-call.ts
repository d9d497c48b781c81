import { nextTurn } from "../../base/clock.js";
import { Declined } from "../../base/own-process.js";
import type { Repository } from "../../repository/repository.js";
import { declinedBy } from "../../server/declines.js";
import type { RunRequest } from "../../server/protocol.js";
import type { Views } from "../../server/views.js";
import type { Workspace } from "../../workspace/workspace.js";
import { handOver } from "../as-git/hand-over.js";
import { mayTranslate, requireKnownVariables } from "../as-git/known-settings.js";
import { type ListedCall, requireListed } from "../as-git/listed-forms.js";
import { requireKnownGit } from "../as-git/real-git.js";
import { requireFoldersOfPathspec, requireServedIn } from "../as-git/repository-checks.js";
import { GitStandIn } from "../as-git/stand-in.js";
import { ServedCall } from "./served-call.js";

/*
 * A call under the name git. It runs the same handler as any other, and is served only if git is sure to print the same,
 * exit with the same code and change nothing. docs/as-git.md has the rules, and `../as-git` the checks.
 *
 * The client never waits for long work, such as a first scan. The call is handed over just before that, and is then run
 * again as a *rehearsal*: nobody waits for its answer, and it leaves the cache ready for the next call.
 */

const NOT_READY = new Declined("the view is not ready");
const HAS_MESSAGE = "git may have a message";
const ON_TERMINAL = "a terminal may get git's pager or colours";
const MOST_REHEARSALS = 16;

/** The command lines that wait for their rehearsal, or are in it. */
const rehearsals = new Set<string>();
let lastRehearsal: Promise<unknown> = Promise.resolve();

class GitCall extends ServedCall {
  constructor(
    request: RunRequest,
    views: Views,
    signal: AbortSignal,
    private readonly listed: ListedCall,
    private readonly isRehearsal: boolean,
  ) {
    super(request, views, signal);
  }

  private readonly beforeLongWork = (): void => {
    if (!this.isRehearsal) throw NOT_READY;
  };

  override async withWorkspace(
    found: Repository,
    work: (workspace: Workspace) => Promise<number>,
  ): Promise<number> {
    if (this.messages !== "") handOver(HAS_MESSAGE);
    // With `--quiet`, only this setting starts a pager.
    if (this.stdout.isTerminal() && found.config.raw(`pager.${this.listed.command}`) !== undefined)
      handOver(ON_TERMINAL);
    requireServedIn(found, this.listed);
    requireKnownGit(found.context.cwd, found.context.env, this.beforeLongWork);
    // Work that ends at its warning is not cached, so the view need not drop what it has.
    const repository = { ...found, context: { ...found.context, warn: () => handOver(HAS_MESSAGE) } };
    const view = this.views.viewOf(repository);
    if (!view.mayWatch) handOver("the work tree cannot be watched");
    if (!view.isReady) this.beforeLongWork();
    this.isBrief = !this.isRehearsal;
    return super.withWorkspace(repository, (workspace) => {
      requireFoldersOfPathspec(workspace, this.listed);
      new GitStandIn(this.listed.command, this.beforeLongWork, workspace).begin();
      return work(workspace);
    });
  }

  /** Git's bash prompt asks for this message whenever no file is untracked. It is the only one that is served. */
  private get isPlainMismatch(): boolean {
    const { operands } = this.listed;
    const message = `error: pathspec '${operands[0]}' did not match any file(s) known to git\nDid you forget to 'git add'?\n`;
    return this.messages === message && operands.length === 1 && !mayTranslate(this.env);
  }

  protected override checkOutcome(exitCode: number): void {
    if (this.isRehearsal) handOver("nobody waits for the answer");
    if (exitCode > 1 || (this.messages !== "" && !this.isPlainMismatch)) handOver(HAS_MESSAGE);
  }
}

function rehearse(request: RunRequest, views: Views, listed: ListedCall): void {
  const key = JSON.stringify([request.cwd, request.args]);
  if (rehearsals.has(key) || rehearsals.size >= MOST_REHEARSALS) return;
  rehearsals.add(key);
  lastRehearsal = lastRehearsal
    // The client gets its reply first.
    .then(nextTurn)
    .then(() => new GitCall(request, views, new AbortController().signal, listed, true).run())
    .catch(() => {
      rehearsals.delete(key);
      views.trim();
    });
}

export async function runGitCall(request: RunRequest, views: Views, signal: AbortSignal): Promise<Buffer[]> {
  const listed = await requireListed(request.args);
  if (request.columns !== undefined && !listed.has("--quiet")) handOver(ON_TERMINAL);
  requireKnownVariables(request.env);
  try {
    // The counters are no part of git's messages.
    const untraced = { ...request, env: { ...request.env, TSGIT_TRACE: undefined } };
    return await new GitCall(untraced, views, signal, listed, false).run();
  } catch (error) {
    if (declinedBy(error) === NOT_READY || signal.aborted) rehearse(request, views, listed);
    throw error;
  }
}
