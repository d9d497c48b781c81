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
 *
 * This script hangs every time on Node 20.20. It queues a compilation that allocates, and exits with a full heap:
 *
 *     const f = eval(`(g) => { const text = "${"x".repeat(45)}"; ${"g(text + text);".repeat(3000)} }`);
 *     %PrepareFunctionForOptimization(f); f(isNaN); f(isFinite);
 *     %OptimizeFunctionOnNextCall(f, "concurrent"); f(isNaN);
 *     setTimeout(() => { globalThis.kept = new ArrayBuffer(6 << 20); process.exit(); }, 100);
 *
 * Run it with `--allow-natives-syntax --concurrent-recompilation-delay=800 --initial-old-space-size=4
 * --no-incremental-marking --trace-gc`. Once it ends on every supported Node, a plain `process.exit` will do here.
 * A run that prints "Mark-Compact" proves nothing, since that emptied the heap: try another size for the buffer.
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
