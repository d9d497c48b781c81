import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { type ByteString, toText } from "../base/bytes.js";
import { sleep, steadyMilliseconds, wallMilliseconds } from "../base/clock.js";
import type { Environment } from "../base/context.js";
import { Failure, systemCode } from "../base/errors.js";
import { exists, isExecutable } from "../base/files.js";
import { loadNative, type ServerCalls } from "../base/native.js";
import { packageFolder } from "../base/package-files.js";
import { platform } from "../base/platform/current.js";
import { IS_NODE } from "../base/runtime.js";
import { peerOf } from "./peer.js";
import { buildStamp, openPlace, type Place, readStartNote, runtimeFolder, STARTING } from "./place.js";
import { FRAME_HEADER_SIZE, STATUS_REQUEST } from "./protocol.js";
import type { ServerStatus } from "./serve.js";

/* The server as another process sees it: `tsgit server`. */

const CLIENT_FOLDER = `prebuilds/linux-${process.arch}/client`;
const CLIENT = `${CLIENT_FOLDER}/tsgit`;
const FOLDER_AS_GIT = `prebuilds/linux-${process.arch}/as-git`;
/** Under this name, the client only starts the server. See native/client/main.c. */
const STARTER = "tsgit-server-starter";
const POLL_MS = 5;
const LONGEST_START_MS = 10_000;
/** For an answer, and for an exit. */
const PATIENCE_MS = 3000;

function inPackage(path: string): ByteString {
  return `${packageFolder()}/${path}`;
}

/** Undefined if a server can run here. */
export function whyUnavailable(env: Environment): ByteString | undefined {
  if (!platform.hasServer) return "the server runs only on Linux";
  if (!IS_NODE) return "the server runs only on Node";
  if (loadNative(env)?.server === undefined)
    return "the server needs the native addon; see 'tsgit --version'";
  const client = inPackage(CLIENT);
  if (client.includes(":")) return `the PATH cannot hold '${client}', which has a colon in it`;
  return isExecutable(client) ? undefined : `the client '${client}' is missing, or may not be run`;
}

/** Never empty, which on a `PATH` would stand for the current directory. Without a server, it has no program in it. */
export function clientFolder(env: Environment, name: "tsgit" | "git"): ByteString {
  const folder = inPackage(name === "git" ? FOLDER_AS_GIT : CLIENT_FOLDER);
  if (whyUnavailable(env) === undefined && isExecutable(`${folder}/${name}`)) return folder;
  const harmless = inPackage("dist/man");
  return harmless.includes(platform.listSeparator) ? "/dev/null" : harmless;
}

interface Connection {
  readonly socket: Socket;
  readonly pid: number;
  /** Resolves with all that the server has sent, once it has hung up. */
  readonly closed: Promise<ByteString>;
}

/** Undefined if the promise takes too long. */
async function inTime<T>(promise: Promise<T>): Promise<T | undefined> {
  const timer = new AbortController();
  const late = sleep(PATIENCE_MS, timer.signal).then(undefined, () => {}) as Promise<undefined>;
  return Promise.race([promise, late]).finally(() => timer.abort());
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // It has just exited.
  }
}

/** Only where `whyUnavailable` has no objection. */
export class ServerControl {
  private openedPlace: Place | undefined;

  constructor(private readonly env: Environment) {}

  /** Undefined if none is running. */
  async status(): Promise<ServerStatus | undefined> {
    for (const deadline = steadyMilliseconds() + PATIENCE_MS; ; await sleep(POLL_MS)) {
      const connection = await this.connect();
      if (connection === undefined) return undefined;
      const status = await this.askStatus(connection);
      if (typeof status === "object") return status;
      if (status === "frozen" || steadyMilliseconds() > deadline) {
        const summary = `the server (pid ${connection.pid}) does not answer; 'tsgit server stop' ends it`;
        throw new Failure("IO_ERROR", summary);
      }
    }
  }

  /** For when none is running. Undefined if there is no more to it than that none has been started. */
  whyAbsent(): ByteString | undefined {
    const folder = runtimeFolder(this.env);
    if (!exists(folder)) return `'${folder}' does not exist; check XDG_RUNTIME_DIR`;
    const note = this.place && readStartNote(this.place)?.text;
    if (note === STARTING)
      return "its last start failed. The client runs 'node' from '/'; try 'tsgit server start'";
    return note && `its last start was given up: ${note}; try 'tsgit server start'`;
  }

  /** Resolves once one listens. A frozen one is replaced. */
  async start(): Promise<ServerStatus> {
    for (const deadline = steadyMilliseconds() + LONGEST_START_MS; steadyMilliseconds() < deadline; ) {
      const connection = await this.connect();
      const status = connection && (await this.askStatus(connection));
      if (status === "frozen") await this.stop();
      else if (status !== undefined) return status;
      this.runStarter();
      await sleep(POLL_MS);
    }
    throw new Failure("IO_ERROR", "the server did not start");
  }

  /** Resolves once none is running. */
  async stop(): Promise<void> {
    const connection = await this.connect();
    if (connection === undefined) return;
    const { pid, closed } = connection;
    signal(pid, "SIGTERM");
    signal(pid, "SIGCONT");
    if ((await inTime(closed)) === undefined) signal(pid, "SIGKILL");
    if ((await inTime(closed)) === undefined)
      throw new Failure("IO_ERROR", `the server (pid ${pid}) cannot be ended`);
  }

  private get place(): Place | undefined {
    this.openedPlace ??= openPlace(this.env, buildStamp());
    return this.openedPlace;
  }

  private runStarter(): void {
    const { XDG_RUNTIME_DIR, HOME, LD_LIBRARY_PATH } = process.env;
    const { status, stderr, error } = spawnSync(toText(inPackage(CLIENT)), [process.execPath], {
      argv0: STARTER,
      env: { XDG_RUNTIME_DIR, HOME, LD_LIBRARY_PATH },
      encoding: "latin1",
    });
    if (status !== 0) throw new Failure("IO_ERROR", `the server cannot start: ${error?.message ?? stderr}`);
  }

  private async askStatus({ socket, closed }: Connection): Promise<ServerStatus | "frozen" | undefined> {
    socket.write(STATUS_REQUEST);
    const reply = await inTime(closed);
    socket.destroy();
    if (reply === undefined) return "frozen";
    // It may have been ending, or have made room for other clients.
    return reply === "" ? undefined : JSON.parse(reply.slice(FRAME_HEADER_SIZE));
  }

  /** A server that a client has just started is waited for. */
  private async connect(): Promise<Connection | undefined> {
    const deadline = steadyMilliseconds() + PATIENCE_MS;
    for (const { place } = this; place !== undefined; await sleep(POLL_MS)) {
      const note = readStartNote(place);
      const isStarting =
        note?.text === STARTING && Math.abs(wallMilliseconds() - note.writtenAt) < PATIENCE_MS;
      const connection = await this.connectTo(place);
      if (connection === "full") {
        if (steadyMilliseconds() > deadline)
          throw new Failure("IO_ERROR", "the server takes no more connections");
      } else if (connection !== undefined || !isStarting) return connection;
    }
    return undefined;
  }

  private async connectTo(place: Place): Promise<Connection | "full" | undefined> {
    const socket = connect(place.socket);
    let received = "";
    socket.on("error", () => {}).on("data", (chunk: Buffer) => (received += chunk.toString("latin1")));
    const closed = new Promise<ByteString>((resolve) => socket.on("close", () => resolve(received)));
    const refusal = await once(socket, "connect").then(
      () => undefined,
      (error) => systemCode(error) ?? "",
    );
    if (refusal !== undefined) return refusal === "EAGAIN" ? "full" : undefined;
    const pid = peerOf(socket, loadNative({})?.server as ServerCalls);
    if (pid > 0) return { socket, pid, closed };
    socket.destroy();
    throw new Failure("IO_ERROR", "the server's socket is held by another user, or from another container");
  }
}
