import type { ByteString } from "../base/bytes.js";
import type { Config } from "../repository/config/config.js";

/** The hook that `core.fsmonitor` names; true asks for git's own daemon. */
export function monitorSetting(config: Config): ByteString | boolean {
  return config.maybeBoolean("core.fsmonitor") ?? config.path("core.fsmonitor") ?? false;
}
