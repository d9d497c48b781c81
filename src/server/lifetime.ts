import { fstatSync, ftruncateSync, rmSync, statSync, writeSync } from "node:fs";
import type { Server } from "node:net";
import { buildStamp, type Place } from "./place.js";
import type { Limits } from "./views.js";

/** The client that starts the server hands it the lock under this descriptor. */
const LOCK = 3;
/** The next repository often follows the removal of the last one, and the next caller may be one that fits. */
const WITHOUT_USE_MS = 60_000;
const MOST_MEMORY = 1 << 30;

export interface Usage {
  /** Since the last call that was served, or the start. */
  readonly idleMs: number;
  /** All that it had are gone. */
  readonly hasLostRepositories: boolean;
  /** Since it last served a call, it has declined one for having other rights or seeing other files. */
  readonly hasMetMisfit: boolean;
  /** Resident, in bytes. */
  readonly memory: number;
}

/** The next client starts another, so ending is never wrong. */
export function isWorthKeeping(
  { idleMs, hasLostRepositories, hasMetMisfit, memory }: Usage,
  limits: Limits,
): boolean {
  return (
    idleMs < (hasLostRepositories || hasMetMisfit ? WITHOUT_USE_MS : limits.idleMs) && memory <= MOST_MEMORY
  );
}

/** Leaves the reason for `tsgit server status`, and the start to the next caller. */
export function giveUpStart(reason: string): void {
  writeSync(LOCK, reason, 0);
}

function inodeAt(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.ino;
}

/** The lock that makes this process the one server of its user and build, and the socket that goes with it. */
export class ServerLock {
  private socketInode: number | undefined;

  constructor(
    private readonly place: Place,
    private readonly stamp: string | undefined,
  ) {}

  /** False after an upgrade, or once the lock or the socket has been removed, as at the end of a login. */
  get isStillWanted(): boolean {
    return this.isHeld && buildStamp() === this.stamp && inodeAt(this.place.socket) === this.socketInode;
  }

  /** The lock may have been taken just as its last holder removed it, or for the build before this one. */
  get isHeld(): boolean {
    return inodeAt(this.place.lock) === fstatSync(LOCK).ino;
  }

  async listen(listener: Server): Promise<void> {
    const { socket } = this.place;
    rmSync(socket, { force: true });
    await new Promise<void>((resolve) => listener.listen(socket, resolve));
    this.socketInode = inodeAt(socket);
    // See `readStartNote`.
    ftruncateSync(LOCK);
  }

  /** The lock goes last, so that the socket cannot be a successor's. */
  release(): void {
    if (!this.isHeld) return;
    for (const path of [this.place.socket, this.place.lock]) rmSync(path, { force: true });
  }
}
