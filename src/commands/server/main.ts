// The entry point of the server. The client starts it; see native/client/background.c.

import { loadNative } from "../../base/native.js";
import { rawEnvironment } from "../../base/process-strings.js";
import { serve } from "../../server/serve.js";
import { LIMITS } from "../../server/views.js";
import { runServedCall } from "./served-call.js";

const env = rawEnvironment();
const native = loadNative(env);
// The client gives no argument. Tests give other limits, as JSON.
const limits = { ...LIMITS, ...JSON.parse(process.argv[2] ?? "{}") };
process.title = "tsgit server";
if (native?.server)
  void serve(env, native.server, runServedCall, limits).then(() => native.exitNow({ code: 0 }));
