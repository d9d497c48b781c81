import { closeSync, openSync, readlinkSync, readSync, statSync } from "node:fs";
import type { Socket } from "node:net";
import type { ServerCalls } from "../base/native.js";

/** See proc(5). Of the capabilities, the last digit has the two that override a file's permissions. */
const RIGHTS = /^(?:Uid|Gid|Groups|NoNewPrivs|Seccomp|Seccomp_filters):.*|^CapEff:.*/gm;
const OVERRIDING_CAPABILITIES = 0b110;

/** Room for some ten thousand groups. */
const room = Buffer.allocUnsafeSlow(64 << 10);

/** 0 if the other end is another user's, or cannot be seen from here. */
export function peerOf(socket: Socket, calls: ServerCalls): number {
  // Node offers no other way to a socket's descriptor.
  return calls.findPeer({ descriptor: (socket as Socket & { _handle: { fd: number } })._handle.fd });
}

function readOnce(path: string): string {
  const descriptor = openSync(path, "r");
  try {
    return room.toString("latin1", 0, readSync(descriptor, room));
  } finally {
    closeSync(descriptor);
  }
}

function rightsOf(folder: string): string {
  const lines = readOnce(`${folder}/status`).match(RIGHTS) ?? [];
  return lines
    .map((line) =>
      line.startsWith("Cap") ? Number.parseInt(line.slice(-1), 16) & OVERRIDING_CAPABILITIES : line,
    )
    .join();
}

function rootOf(folder: string): string {
  const { dev, ino } = statSync(`${folder}/root`);
  return [readlinkSync(`${folder}/root`), dev, ino].join();
}

/** All that decides which files a process sees, and which of them it may read. */
const TRAITS: Readonly<Record<string, (folder: string) => string>> = {
  "mount namespace": (folder) => readlinkSync(`${folder}/ns/mnt`),
  "user namespace": (folder) => readlinkSync(`${folder}/ns/user`),
  "root directory": rootOf,
  "set of groups or rights": rightsOf,
  "security label": (folder) => readOnce(`${folder}/attr/current`),
};

function traitOf(find: (folder: string) => string, pid: number | "self"): string | undefined {
  try {
    return find(`/proc/${pid}`);
  } catch {
    return undefined;
  }
}

/** Returns a function that says how a process's view of the files may differ from this one's, if it may. */
export function worldComparer(): (pid: number) => string | undefined {
  // What this kernel does not tell of a process itself, such as a label, it does not have.
  const own = Object.entries(TRAITS)
    .map(([name, find]) => ({ name, find, value: traitOf(find, "self") }))
    .filter(({ value }) => value !== undefined);
  return (pid) => {
    const other = own.find(({ find, value }) => traitOf(find, pid) !== value);
    return other && `the server has another ${other.name}`;
  };
}
