// The other end of in-process.ts: runs one command line for each message.
const fs = require("node:fs");
const { workerData } = require("node:worker_threads");

const { port, answered } = workerData;

function answer(message) {
  port.postMessage(message);
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

function sinkOf(descriptor) {
  const write = (bytes) => fs.writeFileSync(descriptor, bytes);
  return {
    write,
    writeAsync: async (bytes) => write(bytes),
    isTerminal: () => false,
    columns: () => undefined,
  };
}

process.on("uncaughtException", (error) => answer({ crash: String(error?.stack ?? error) }));

const { cli } = require("../../bin/tsgit.cjs");

port.on("message", async ({ args, cwd, env, files }) => {
  const descriptors = [
    fs.openSync(files.stdin),
    fs.openSync(files.stdout, "a"),
    fs.openSync(files.stderr, "a"),
  ];
  const status = await cli.runCommandLine(args, {
    cwd,
    env,
    openStdin: () => fs.createReadStream(files.stdin),
    stdout: sinkOf(descriptors[1]),
    stderr: sinkOf(descriptors[2]),
    lendDescriptors: () => descriptors,
  });
  for (const descriptor of descriptors) fs.closeSync(descriptor);
  answer({ status });
});
