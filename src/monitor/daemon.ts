import { closeSync, constants, openSync } from "node:fs";
import { type ByteString, isUtf8, osPath } from "../base/bytes.js";
import { statIfExists } from "../base/files.js";
import { askSocket } from "../base/local-socket.js";
import { FLUSH, packetHeader } from "../base/pkt-line.js";
import type { Repository } from "../repository/repository.js";
import { type MonitorReport, reportOf } from "./report.js";

/* A client of `git fsmonitor--daemon`. It asks one that is running, and never starts it. */

const SOCKET = "fsmonitor--daemon.ipc";
const TIMEOUT_MS = 1000;
/** The daemon takes other words for commands, such as "quit". */
const TOKEN = /^builtin:[!-~]{0,1000}$/;
const NO_TOKEN = "builtin:fake";
/** The shortest limit among the systems. Node would cut a longer path off without a word. */
const LONGEST_ADDRESS = 103;

/** The payloads of the pkt-lines before a flush, joined. Undefined if the bytes hold no flush or are not such lines. */
export function parseAnswer(bytes: ByteString): ByteString | undefined {
  if (!bytes.endsWith(FLUSH)) return undefined;
  let payloads = "";
  for (let at = 0; /^[0-9a-f]{4}$/i.test(bytes.slice(at, at + 4)); ) {
    const length = Number.parseInt(bytes.slice(at, at + 4), 16);
    if (length < 4) return length === 0 ? payloads : undefined;
    payloads += bytes.slice(at + 4, at + length);
    at += length;
  }
  return undefined;
}

/** An awkward path is reached through a descriptor of its folder, where the system has `/proc`. */
async function withAddress<T>(folder: ByteString, use: (path: ByteString) => Promise<T>): Promise<T> {
  const path = `${folder}/${SOCKET}`;
  if (path.length <= LONGEST_ADDRESS && isUtf8(path)) return use(path);
  const descriptor = openSync(osPath(folder), constants.O_RDONLY);
  try {
    return await use(`/proc/self/fd/${descriptor}/${SOCKET}`);
  } finally {
    closeSync(descriptor);
  }
}

export function hasDaemon({ gitDir }: Repository): boolean {
  return statIfExists(`${gitDir}/${SOCKET}`)?.isSocket() ?? false;
}

/** Undefined if no daemon gives a sound answer in time. */
export async function askDaemon(
  repository: Repository,
  since: ByteString | undefined,
): Promise<MonitorReport | undefined> {
  if (!hasDaemon(repository)) return undefined;
  const sent = since !== undefined && TOKEN.test(since) ? since : NO_TOKEN;
  const request = packetHeader(sent.length) + sent + FLUSH;
  const answer = await withAddress(repository.gitDir, (path) =>
    askSocket({ path, request, timeoutMs: TIMEOUT_MS, parse: parseAnswer }, repository.context.pacer),
  );
  const [token, ...paths] = answer?.split("\0") ?? [];
  return paths.at(-1) === "" && TOKEN.test(token) ? reportOf(token, paths, sent !== NO_TOKEN) : undefined;
}
