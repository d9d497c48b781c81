import { createServer, type Socket } from "node:net";
import { steadyMilliseconds } from "../base/clock.js";
import type { Environment } from "../base/context.js";
import type { ServerCalls } from "../base/native.js";
import { becomeSharedProcess, Declined } from "../base/own-process.js";
import { converse, type Responder } from "./connection.js";
import { type Decline, RecentDeclines } from "./declines.js";
import { collectGarbageIfGrown } from "./garbage.js";
import { isWorthKeeping, ServerLock } from "./lifetime.js";
import { peerOf, worldComparer } from "./peer.js";
import { buildStamp, openPlace } from "./place.js";
import { frame, type RunRequest } from "./protocol.js";
import { type Limits, type RepositoryStatus, Views } from "./views.js";

const HOUSEKEEPING_MS = 2000;

export interface ServerStatus {
  readonly pid: number;
  /** Resident, in bytes. */
  readonly memory: number;
  readonly served: number;
  readonly declined: number;
  readonly declines: readonly Decline[];
  readonly repositories: readonly RepositoryStatus[];
  /** Why the process that asks would not be served. */
  readonly reason: string | undefined;
}

/** Resolves with the frames of the answer. To decline, it throws. */
export type CommandRunner = (request: RunRequest, views: Views, signal: AbortSignal) => Promise<Buffer[]>;

class Service {
  private readonly views: Views;
  private readonly differenceOf = worldComparer();
  private readonly declines = new RecentDeclines();
  private served = 0;
  private running = 0;
  private servedAt = steadyMilliseconds();
  private hasHadRepositories = false;
  private hasMetMisfit = false;

  constructor(
    private readonly calls: ServerCalls,
    private readonly runCommand: CommandRunner,
    private readonly limits: Limits,
  ) {
    this.views = new Views(limits);
  }

  accept(socket: Socket): void {
    const pid = peerOf(socket, this.calls);
    if (pid === 0) socket.destroy();
    else converse(socket, this.responderFor(pid), this.declines);
  }

  /** Returns whether the server should go on. */
  keepHouse(): boolean {
    const now = steadyMilliseconds();
    this.views.dropUnused(now);
    return isWorthKeeping(
      {
        idleMs: this.running > 0 ? 0 : now - this.servedAt,
        hasLostRepositories: this.hasHadRepositories && this.views.count === 0,
        hasMetMisfit: this.hasMetMisfit,
        memory: process.memoryUsage.rss(),
      },
      this.limits,
    );
  }

  private responderFor(pid: number): Responder {
    return async (request, signal) => {
      if (request === "status") return [frame("output", JSON.stringify(this.status(pid)))];
      if ("args" in request) return this.answer(request, pid, signal);
      if (this.differenceOf(pid) === undefined) this.views.takeFilterResults(request);
      return [frame("exitCode", Uint8Array.of(0))];
    };
  }

  private async answer(request: RunRequest, pid: number, signal: AbortSignal): Promise<Buffer[]> {
    if (this.running >= this.limits.mostCalls)
      throw new Declined("the server is full of calls", { cure: "make fewer calls at once" });
    const difference = this.differenceOf(pid);
    this.hasMetMisfit ||= difference !== undefined;
    if (difference !== undefined)
      throw new Declined(difference, { cure: "run 'tsgit server stop', and make the next call from there" });
    this.running++;
    try {
      const frames = await this.runCommand(request, this.views, signal);
      this.served++;
      this.hasMetMisfit = false;
      this.servedAt = steadyMilliseconds();
      return frames;
    } finally {
      this.running--;
      this.hasHadRepositories ||= this.views.count > 0;
      this.views.trim();
      // After the reply has been sent.
      setImmediate(collectGarbageIfGrown);
    }
  }

  private status(asker: number): ServerStatus {
    const { served, declines, views } = this;
    return {
      pid: process.pid,
      memory: process.memoryUsage.rss(),
      served,
      declined: declines.total,
      declines: declines.list(),
      repositories: views.statuses(),
      reason: this.differenceOf(asker),
    };
  }
}

/** Makes this process the server, and resolves when it should exit. Its clients then run the ordinary command. */
export async function serve(
  env: Environment,
  calls: ServerCalls,
  runCommand: CommandRunner,
  limits: Limits,
): Promise<void> {
  const stamp = buildStamp();
  const place = openPlace(env, stamp);
  const lock = place && new ServerLock(place, stamp);
  if (!lock?.isHeld) return;
  becomeSharedProcess();
  const service = new Service(calls, runCommand, limits);
  const listener = createServer((socket) => service.accept(socket));
  const end = new Promise<unknown>((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, resolve);
    setInterval(() => (lock.isStillWanted && service.keepHouse()) || resolve(undefined), HOUSEKEEPING_MS);
  });
  await lock.listen(listener);
  await end;
  lock.release();
}
