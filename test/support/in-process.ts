import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { withStreamFiles } from "./shell.js";

/* Starting Node takes far longer than most commands. A thread runs them instead, while the test waits for it. */

/** A test's own time limit cannot end a blocking wait. */
const LONGEST_WAIT_MS = 150_000;

function startThread() {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL("command-thread.cjs", import.meta.url), {
    workerData: { port: port2, answered },
    transferList: [port2],
    execArgv: [],
    env: {},
  });
  worker.unref();
  return { worker, port: port1, answered };
}

/** Runs the built command. All strings are bytes. */
export function runInProcess(args, { cwd, env, input }) {
  // Once a thread has loaded the addon, it also hashes and inflates with it, so TSGIT_NATIVE=0 needs its own.
  const kind = env.TSGIT_NATIVE === "0" ? "typescript" : "native";
  // Kept on the process, which may outlive this module when it runs several test files.
  process.tsgitTestThreads ??= {};
  process.tsgitTestThreads[kind] ??= startThread();
  const { worker, port, answered } = process.tsgitTestThreads[kind];
  return withStreamFiles(input, (files) => {
    Atomics.store(answered, 0, 0);
    port.postMessage({ args, cwd, env, files });
    // The notice of the answer before this one may come late, and wake this wait for nothing.
    while (Atomics.wait(answered, 0, 0, LONGEST_WAIT_MS) === "ok");
    const { status, crash = "it did not end" } = receiveMessageOnPort(port)?.message ?? {};
    if (status !== undefined) return status;
    delete process.tsgitTestThreads[kind];
    void worker.terminate();
    throw new Error(`tsgit ${args.join(" ")}: ${crash}`);
  });
}
