import type { ByteString } from "../../base/bytes.js";
import { colourMode } from "../../repository/config/colour-mode.js";
import { type Status, statusByPath } from "../../status/status-facts.js";
import type { Workspace } from "../../workspace/workspace.js";
import { jsonLine } from "../json.js";
import { showsColour } from "../streams/colour.js";
import type { Output } from "../streams/output.js";
import { statusPainter } from "./colours.js";
import { jsonOfStatus, type Paint, shortLines, version2Lines } from "./formats.js";
import { branchLines, stashHeader } from "./headers.js";
import type { Settings } from "./options.js";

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
    isShort && showsColour(colourMode(config, "status"), repository, output)
      ? statusPainter(repository)
      : (_, text) => text;
  const branch = await branchLines(workspace, settings, paint);
  if (format === "v2") {
    const headers = [...branch, ...stashHeader(repository, settings)];
    return (status) => ended(headers) + ended(version2Lines(status, spelling, hash.nullId));
  }
  return (status) =>
    ended(branch) + ended(shortLines(status, { ...spelling, paint, detailsSubmodules: isShort }));
}
