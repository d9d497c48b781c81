import type { ByteString } from "../base/bytes.js";

/** What the monitor saw since the old token. Without `paths`, anything may have changed. */
export interface MonitorReport {
  readonly token: ByteString;
  readonly paths?: readonly ByteString[];
}
