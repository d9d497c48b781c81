import type { ByteString } from "../base/bytes.js";

/** What the monitor saw since the old token. Without `paths`, anything may have changed. */
export interface MonitorReport {
  readonly token: ByteString;
  readonly paths?: readonly ByteString[];
}

/** The paths are a monitor's, in the form of the hook's version 2. "/" stands for every path. */
export function reportOf(token: ByteString, paths: readonly ByteString[], hadToken: boolean): MonitorReport {
  const isEverything = !hadToken || paths.some((path) => path.startsWith("/"));
  return { token, paths: isEverything ? undefined : paths.filter((path) => !/^(\.git(\/|$)|$)/.test(path)) };
}
