import { Declined } from "../../base/own-process.js";

/** Ends a call under the name git, and the client becomes the real git. `reason` is what `TSGIT_TRACE` shows. */
export function handOver(reason: string): never {
  throw new Declined(reason);
}
