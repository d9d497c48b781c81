import { TSGIT } from "./sandbox.js";

/** Runs the command as a process that the system gives no more memory than this. Node itself takes about 100 MB. */
export function runInLittleMemory(sandbox, args, megabytes = 400) {
  return sandbox.run(["sh", "-c", `ulimit -d ${megabytes << 10}; exec "$@"`, "sh", ...TSGIT, ...args]);
}
