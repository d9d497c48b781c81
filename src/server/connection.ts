import type { Socket } from "node:net";
import { Declined } from "../base/own-process.js";
import { declinedBy, type RecentDeclines } from "./declines.js";
import { frame, type Request, RequestReader } from "./protocol.js";
import { issueTicket } from "./views.js";

/** The client takes five of these without a frame for a frozen server. */
const BEAT_MS = 100;
/** How long a request may take to arrive, and its reply to be taken. */
const MOST_BEATS_IN_TRANSIT = 50;
const MOST_IN_TRANSIT = 256;
const WORKING = frame("working");
const CLIENT_LEFT = new Declined("the client left before the answer", {
  cure: "none if it was interrupted; otherwise the machine is too busy for an answer in time",
});

/** Resolves with the frames of the reply. `signal` is aborted when the client has gone. */
export type Responder = (request: Request, signal: AbortSignal) => Promise<Buffer[]>;

/** The connections that wait for their client to send or to read. The one that has waited longest comes first. */
const inTransit = new Set<Socket>();

/** Stalled clients must not use up the descriptors, nor keep out a question about the server's status. */
function beginTransit(socket: Socket): void {
  inTransit.add(socket);
  if (inTransit.size <= MOST_IN_TRANSIT) return;
  const [oldest] = inTransit;
  inTransit.delete(oldest);
  oldest.destroy();
}

/** One request and its reply. Whatever goes wrong ends only this connection. */
export function converse(socket: Socket, respond: Responder, declines: RecentDeclines): void {
  const reader = new RequestReader();
  const life = new AbortController();
  let stage: "reading" | "working" | "replying" = "reading";
  let beats = 0;
  /** Handing over is then the usual course, and nothing for `tsgit server status` to explain. */
  let isAsGit = false;
  const timer = setInterval(() => {
    if (stage === "working") socket.write(WORKING);
    else if (++beats > MOST_BEATS_IN_TRANSIT) socket.destroy();
  }, BEAT_MS);
  const reply = (frames: Buffer[]): void => {
    stage = "replying";
    beats = 0;
    if (socket.destroyed) return;
    beginTransit(socket);
    socket.write(Buffer.concat(frames), () => socket.destroy());
  };
  const decline = (error: unknown): void => {
    const declined = life.signal.aborted ? CLIENT_LEFT : declinedBy(error);
    if (!isAsGit) declines.add(declined);
    const ticket = declined.details.isForFilter && !isAsGit ? [frame("ticket", issueTicket())] : [];
    reply([...ticket, frame("declined", declined.message)]);
  };
  beginTransit(socket);
  socket.on("data", (chunk: Buffer) => {
    if (stage === "working") socket.destroy();
    if (stage !== "reading") return;
    try {
      const request = reader.add(chunk);
      if (request === undefined) return;
      stage = "working";
      isAsGit = request !== "status" && "args" in request && request.isAsGit;
      inTransit.delete(socket);
      respond(request, life.signal).then(reply, decline);
    } catch (error) {
      decline(error);
    }
  });
  socket.on("error", () => {});
  socket.on("close", () => {
    clearInterval(timer);
    inTransit.delete(socket);
    if (stage === "working") life.abort();
  });
}
