// usage: end-midway.cjs LIBRARY WORK ENDING. Starts work that would take minutes, and ends once it is under way.
const fs = require("node:fs");
const { setTimeout } = require("node:timers/promises");
const { isMainThread, Worker, workerData } = require("node:worker_threads");

const [library, work, ending] = workerData ?? process.argv.slice(2);

const WORK = {
  hashing: (repo, options) => repo.fingerprint(options),
  packing: (repo, options) =>
    repo.updateIndex(
      (index) => index.update(fs.readFileSync("../paths", "utf8").split("\n"), { add: true }),
      options,
    ),
  lstat: (repo, options) => repo.diffFiles(options),
  listing: (repo, options) => repo.lsFiles({ others: true, ...options }),
};

async function startWork(options) {
  const repo = await require(library).openRepository();
  if (repo.scan !== "native" && process.env.TSGIT_NATIVE !== "0") throw new Error("the addon was not loaded");
  await WORK[work](repo, options);
  console.log("the work was finished");
}

function openInWorkTree() {
  return fs.readdirSync("/proc/self/fd").flatMap((descriptor) => {
    try {
      const path = fs.readlinkSync(`/proc/self/fd/${descriptor}`);
      return path.startsWith(process.cwd()) ? [path] : [];
    } catch {
      return [];
    }
  });
}

async function untilUnderWay() {
  const isHashing = () => openInWorkTree().some((path) => path.endsWith("/huge"));
  while (!fs.existsSync(process.env.SLOW_CALL_MADE) && !isHashing()) await setTimeout(10);
}

const ENDINGS = {
  async exit() {
    startWork();
    await untilUnderWay();
    process.exit(7);
  },
  async exception() {
    startWork();
    await untilUnderWay();
    setImmediate(() => {
      throw new Error("uncaught");
    });
  },
  async abort() {
    const controller = new AbortController();
    startWork({ signal: controller.signal }).catch((error) => console.log(error.code));
    await untilUnderWay();
    controller.abort();
  },
  async terminate() {
    const worker = new Worker(__filename, { workerData: [library, work] });
    await untilUnderWay();
    await worker.terminate();
    while (openInWorkTree().some((path) => !path.includes("/.git/"))) await setTimeout(10);
    console.log("terminated");
  },
  async "exit beside a worker"() {
    new Worker(__filename, { workerData: [library, work] });
    await untilUnderWay();
    process.exit(7);
  },
};

if (isMainThread) ENDINGS[ending]();
else startWork();
