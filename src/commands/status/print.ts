import type { ByteString } from "../../base/bytes.js";
import { refHistory } from "../../repository/refs/resolve.js";
import type { Repository } from "../../repository/repository.js";
import { type Status, statusByPath } from "../../status/status-facts.js";
import type { Workspace } from "../../workspace/workspace.js";
import { jsonLine } from "../json.js";
import type { Output } from "../streams/output.js";
import { statusHasColour, statusPainter } from "./colours.js";
import { jsonOfStatus, type Paint, shortLines, version2Lines } from "./formats.js";
import type { Settings } from "./options.js";

/** As in git, output that is meant for programs takes nothing about the header from the config. */
async function branchLines(workspace: Workspace, settings: Settings, paint: Paint): Promise<ByteString[]> {
  const { format = "short", nulTerminated, showsBranch, countsAheadBehind } = settings;
  const config = format === "short" && !nulTerminated ? workspace.repository.config : undefined;
  if (!(showsBranch ?? config?.boolean("status.branch"))) return [];
  const counts = countsAheadBehind ?? config?.boolean("status.aheadbehind") ?? true;
  const { branchHeader } = await import("./branch-header.js");
  return branchHeader(workspace, { isVersion2: format === "v2", counts, paint });
}

function stashHeader(
  repository: Repository,
  { showsStash = repository.config.boolean("status.showstash") }: Settings,
): string[] {
  const count = showsStash ? [...refHistory(repository, "refs/stash")].length : 0;
  return count > 0 ? [`# stash ${count}`] : [];
}

/** Returns the function that turns a status into output. Its headers are as they were at this call. */
export async function statusPrinter(
  workspace: Workspace,
  settings: Settings,
  output: Output,
): Promise<(status: Status) => ByteString> {
  const { repository } = workspace;
  const { config, hash } = repository;
  if (settings.json)
    return (status) =>
      statusByPath(status)
        .map((item) => jsonLine(jsonOfStatus(item)))
        .join("");
  const { nulTerminated = false, format = nulTerminated ? "v1" : "short" } = settings;
  const prefix = format !== "v1" && config.boolean("status.relativepaths") !== false ? repository.prefix : "";
  const spelling = { nulTerminated, prefix, escapeHighBytes: config.boolean("core.quotepath") ?? true };
  const ended = (lines: readonly ByteString[]): ByteString =>
    lines.map((line) => line + (nulTerminated ? "\0" : "\n")).join("");
  const isShort = format === "short";
  const paint: Paint =
    isShort && statusHasColour(repository, output) ? await statusPainter(repository) : (_, text) => text;
  const branch = await branchLines(workspace, settings, paint);
  if (format === "v2") {
    const headers = [...branch, ...stashHeader(repository, settings)];
    return (status) => ended(headers) + ended(version2Lines(status, spelling, hash.nullId));
  }
  return (status) =>
    ended(branch) + ended(shortLines(status, { ...spelling, paint, detailsSubmodules: isShort }));
}
