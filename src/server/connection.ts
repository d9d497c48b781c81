import type { Socket } from "node:net";
import { Declined } from "../base/own-process.js";
import { frame, type Request, RequestReader } from "./protocol.js";

/** The client takes five of these without a frame for a frozen server. */
const BEAT_MS = 100;
/** How long a request may take to arrive, and its reply to be taken. */
const MOST_BEATS_IN_TRANSIT = 50;
const WORKING = frame("working");

/** Resolves with the frames of the reply. `signal` is aborted when the client has gone. */
export type Responder = (request: Request, signal: AbortSignal) => Promise<Buffer[]>;

function reasonOf(error: unknown): string {
  if (error instanceof Declined) return error.message;
  return error instanceof Error && error.cause ? reasonOf(error.cause) : `the server failed: ${error}`;
}

/** One request and its reply. Whatever goes wrong ends only this connection. */
export function converse(socket: Socket, respond: Responder): void {
  const reader = new RequestReader();
  const life = new AbortController();
  let stage: "reading" | "working" | "replying" = "reading";
  let beats = 0;
  const timer = setInterval(() => {
    if (stage === "working") socket.write(WORKING);
    else if (++beats > MOST_BEATS_IN_TRANSIT) socket.destroy();
  }, BEAT_MS);
  const reply = (frames: Buffer[]): void => {
    stage = "replying";
    beats = 0;
    if (!socket.destroyed) socket.write(Buffer.concat(frames), () => socket.destroy());
  };
  const decline = (error: unknown): void => reply([frame("declined", reasonOf(error))]);
  socket.on("data", (chunk: Buffer) => {
    if (stage === "working") socket.destroy();
    if (stage !== "reading") return;
    try {
      const request = reader.add(chunk);
      if (request === undefined) return;
      stage = "working";
      respond(request, life.signal).then(reply, decline);
    } catch (error) {
      decline(error);
    }
  });
  socket.on("error", () => {});
  socket.on("close", () => {
    clearInterval(timer);
    if (stage === "working") life.abort();
  });
}
