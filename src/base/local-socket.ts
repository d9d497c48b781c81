import { closeSync, read, writeSync } from "node:fs";
import { connect } from "node:net";
import { isMainThread } from "node:worker_threads";
import { type ByteString, fromBuffer, toBuffer, toText } from "./bytes.js";
import { sleep, steadyMilliseconds } from "./clock.js";
import { systemCode } from "./errors.js";
import { loadedNative } from "./native.js";
import type { Pacer } from "./pacer.js";
import { IS_DENO } from "./runtime.js";

/** How long one read waits, and so how late an abort is noticed. */
const PATIENCE_MICROSECONDS = 10_000;
const CHUNK_SIZE = 64 << 10;

export interface Exchange {
  /** Valid UTF-8. */
  readonly path: ByteString;
  /** Short enough for one write. */
  readonly request: ByteString;
  readonly timeoutMs: number;
  /** Is given all that has arrived so far. Undefined asks for more. */
  readonly parse: (received: ByteString) => ByteString | undefined;
}

/** Empty if nothing has come yet; undefined if nothing will. */
function readSome(descriptor: number, chunk: Buffer): Promise<ByteString | undefined> {
  return new Promise((resolve) =>
    read(descriptor, chunk, 0, chunk.length, null, (error, length) => {
      if (error) resolve(["EAGAIN", "EINTR"].includes(systemCode(error) ?? "") ? "" : undefined);
      else resolve(length > 0 ? chunk.toString("latin1", 0, length) : undefined);
    }),
  );
}

async function exchangeOn(
  descriptor: number,
  { request, timeoutMs, parse }: Exchange,
  pacer: Pacer,
): Promise<ByteString | undefined> {
  const deadline = steadyMilliseconds() + timeoutMs;
  try {
    writeSync(descriptor, toBuffer(request));
  } catch {
    return undefined;
  }
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  for (let received = ""; ; ) {
    // A host that kept the event loop busy is no reason to pass over an answer that came in time.
    const isLastTry = steadyMilliseconds() >= deadline;
    const more = await readSome(descriptor, chunk);
    pacer.throwIfAborted();
    if (more === undefined) return undefined;
    received += more;
    const answer = parse(received);
    if (answer !== undefined || isLastTry) return answer;
  }
}

async function exchangeThroughNode(
  { path, request, timeoutMs, parse }: Exchange,
  pacer: Pacer,
): Promise<ByteString | undefined> {
  const socket = connect({ path: toText(path) });
  const timer = new AbortController();
  const answer = new Promise<ByteString | undefined>((resolve) => {
    let received = "";
    const giveUp = (): void => resolve(undefined);
    sleep(timeoutMs, timer.signal).then(giveUp, giveUp);
    socket.on("error", giveUp).on("close", giveUp);
    socket.on("data", (chunk: Buffer) => {
      received += fromBuffer(chunk);
      const whole = parse(received);
      if (whole !== undefined) resolve(whole);
    });
  });
  socket.write(toBuffer(request));
  try {
    return await pacer.unlessAborted(answer);
  } finally {
    timer.abort();
    socket.destroy();
  }
}

/** One request to a Unix socket. Undefined if no answer comes in time. */
export async function askSocket(exchange: Exchange, pacer: Pacer): Promise<ByteString | undefined> {
  // Deno uses no descriptor that it did not open itself, and a worker of Node's prints a warning on closing one.
  if (IS_DENO || !isMainThread) return exchangeThroughNode(exchange, pacer);
  const descriptor =
    loadedNative()?.connectSocket({ path: toBuffer(exchange.path), patience: PATIENCE_MICROSECONDS }) ?? -1;
  if (descriptor < 0) return exchangeThroughNode(exchange, pacer);
  try {
    return await exchangeOn(descriptor, exchange, pacer);
  } finally {
    closeSync(descriptor);
  }
}
