// The entry point of the bundles: node <bundle> <repository> [<addon directory>]
import { availableParallelism } from "node:os";
import { openRepository, TsgitError } from "tsgit";
import exercise from "./exercise.cjs";
import required from "./required.cjs";

const [root, addonDirectory] = process.argv.slice(2);
const workerAnswered = new Promise((resolve, reject) =>
  process.on("worker", (worker) => worker.on("message", resolve).on("error", reject)),
);
const needsWorker = process.env.NEEDS_WORKER && availableParallelism() > 1;

exercise({ openRepository, TsgitError }, root, { addonDirectory }, () => needsWorker && workerAnswered).then(
  (outcome) => console.log(JSON.stringify({ ...outcome, hasOneClass: required.TsgitError === TsgitError })),
  (error) => console.log(JSON.stringify({ code: error.code, message: error.message })),
);
