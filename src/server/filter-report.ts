import { connect } from "node:net";
import type { Environment, FilterResult } from "../base/context.js";
import { buildStamp, openPlace } from "./place.js";
import { filterReports } from "./protocol.js";

/* How a command that was declined for a filter tells the server what the filter has made. See live/filter-results.ts. */

/** As long as the client waits for a server that is silent. */
const PATIENCE_MS = 500;
const MOST_RESULTS = 50_000;
const MOST_BLOB_BYTES = 4 << 20;

/** Resolves once the server has taken the request in and hung up, so that the next call finds the results. */
function send(address: string, request: Buffer): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(address);
    socket.setTimeout(PATIENCE_MS, () => socket.destroy(new Error("the server is silent")));
    socket.on("error", () => {}).on("close", (hadError) => resolve(!hadError));
    socket.resume().write(request);
  });
}

export class FilterReport {
  private readonly results = new Map<string, FilterResult>();
  private blobBytes = 0;

  constructor(private readonly ticket: string) {}

  add(result: FilterResult): void {
    if (this.results.size >= MOST_RESULTS) return;
    this.blobBytes += result.blob?.length ?? 0;
    const blob = this.blobBytes <= MOST_BLOB_BYTES ? result.blob : undefined;
    this.results.set(`${result.workTree}/${result.path}`, { ...result, blob });
  }

  /** The command has done its work by now, so nothing that goes wrong here is worth a word. */
  async send(env: Environment): Promise<void> {
    try {
      const place = this.results.size > 0 ? openPlace(env, buildStamp()) : undefined;
      if (place === undefined) return;
      for (const request of filterReports(this.ticket, this.results.values()))
        if (!(await send(place.socket, request))) return;
    } catch {
      // The next call is declined again.
    }
  }
}
