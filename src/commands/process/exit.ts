import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { loadNative } from "../../base/native.js";
import { discardTemporaryFiles } from "../../base/temporary-files.js";

/** A run this short has not filled the heap. */
const SHORT_RUN_MS = 25;

let hasStreams = false;

/** Node makes the descriptor behind a stream non-blocking, and only its own way of exiting undoes that. */
export function noteStreamInUse(): void {
  hasStreams = true;
}

/**
 * `process.exit` can hang for ever. It waits for V8's compiler thread, which may itself be waiting for this thread
 * to collect garbage. So the addon ends the process without waiting; failing that, the garbage is collected first.
 */
export function exit(code: number, startedAt: number): never {
  discardTemporaryFiles();
  if (!hasStreams) loadNative(process.env)?.exitNow({ code });
  if (Date.now() - startedAt > SHORT_RUN_MS) {
    setFlagsFromString("--expose-gc");
    runInNewContext("gc()");
  }
  process.exit(code);
}
