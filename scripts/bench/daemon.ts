import { Worker } from "node:worker_threads";

/* Not every git has the monitor daemon, so one stands in: a thread, as this one blocks while it times. */

const SERVER = `
  const { parentPort, workerData: { socket, path } } = require("node:worker_threads");
  const packet = (text) => (text.length + 4).toString(16).padStart(4, "0") + text;
  const answer = (request) => packet("builtin:1:1\\0" + (request.includes("builtin:1:") ? path : "/") + "\\0") + "0000";
  require("node:net")
    .createServer((client) => client.on("data", (request) => client.end(answer(request))))
    .listen(socket, () => parentPort.postMessage("ready"));`;

/** It always reports `path`, and lasts as long as this process. */
export function startDaemon(gitDir: string, path: string): Promise<void> {
  const workerData = { socket: `${gitDir}/fsmonitor--daemon.ipc`, path };
  const worker = new Worker(SERVER, { eval: true, workerData, execArgv: [] });
  return new Promise((resolve, reject) =>
    worker.once("message", () => resolve(worker.unref())).once("error", reject),
  );
}
