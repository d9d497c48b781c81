// The entry point of the server. The client starts it; see native/client/background.c.

import { loadNative } from "../../base/native.js";
import { Declined } from "../../base/own-process.js";
import { rawEnvironment } from "../../base/process-strings.js";
import { IS_NODE } from "../../base/runtime.js";
import { giveUpStart } from "../../server/lifetime.js";
import type { RunRequest } from "../../server/protocol.js";
import { serve } from "../../server/serve.js";
import { LIMITS, type Views } from "../../server/views.js";
import { runGitCall } from "./git-call.js";
import { ServedCall } from "./served-call.js";

/** As in bin/tsgit.cjs. An older one would listen, and then fail every call. */
const OLDEST_NODE = 20;

/** Runs the same code as the ordinary command, with the client's directory, environment and terminal. */
async function runServedCall(request: RunRequest, views: Views, signal: AbortSignal): Promise<Buffer[]> {
  const { TSGIT_NATIVE, LD_PRELOAD } = request.env;
  if (TSGIT_NATIVE === "0")
    throw new Declined("TSGIT_NATIVE=0 turns the addon off", { cure: "unset TSGIT_NATIVE" });
  if (LD_PRELOAD) throw new Declined("LD_PRELOAD may show it other files", { cure: "unset LD_PRELOAD" });
  return request.isAsGit ? runGitCall(request, views, signal) : new ServedCall(request, views, signal).run();
}

function main(): void {
  const env = rawEnvironment();
  const native = loadNative(env);
  // The client gives no argument. Tests give other limits, as JSON.
  const limits = { ...LIMITS, ...JSON.parse(process.argv[2] ?? "{}") };
  process.title = "tsgit server";
  if (native?.server)
    void serve(env, native.server, runServedCall, limits).then(() => native.exitNow({ code: 0 }));
  else giveUpStart(`the caller's node, ${process.execPath}, cannot load the native addon`);
}

if (IS_NODE && Number.parseInt(process.versions.node, 10) >= OLDEST_NODE) main();
else giveUpStart(`the caller's node, ${process.execPath}, is not Node ${OLDEST_NODE} or later`);
