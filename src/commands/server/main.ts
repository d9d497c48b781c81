// The entry point of the server. The client starts it; see native/client/background.c.

import { loadNative } from "../../base/native.js";
import { rawEnvironment } from "../../base/process-strings.js";
import { serve } from "../../server/serve.js";
import { runServedCall } from "./served-call.js";

const env = rawEnvironment();
const native = loadNative(env);
process.title = "tsgit server";
if (native?.server) void serve(env, native.server, runServedCall).then(() => native.exitNow({ code: 0 }));
