import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { refHistory } from "../../repository/refs/resolve.js";
import type { Repository } from "../../repository/repository.js";
import type { Status } from "../../status/status-facts.js";
import { statusByPath } from "../../status/status-facts.js";
import { jsonLine } from "../json.js";
import type { Output } from "../streams/output.js";
import { statusHasColour, statusPainter } from "./colours.js";
import { jsonOfStatus, type ShortSpelling, shortLines, version2Lines } from "./formats.js";
import type { Settings } from "./options.js";

/** The settings that ask for the long format or a header would otherwise be passed over in silence. */
function formatOf(
  { config }: Repository,
  { format, nulTerminated, hidesBranch }: Settings,
): NonNullable<Settings["format"]> {
  const refuse = (setting: string, option: string): never => {
    throw new Failure("UNSUPPORTED", `${setting} is not supported by tsgit; pass ${option}`);
  };
  if (nulTerminated || (format !== undefined && format !== "short")) return format ?? "v1";
  if (format === undefined && config.boolean("status.short") === false)
    refuse("status.short=false", "--short");
  if (!hidesBranch && config.boolean("status.branch"))
    refuse("status.branch=true", "--no-branch or --porcelain");
  return "short";
}

function stashHeader(
  repository: Repository,
  { showsStash = repository.config.boolean("status.showstash") }: Settings,
): string[] {
  const count = showsStash ? [...refHistory(repository, "refs/stash")].length : 0;
  return count > 0 ? [`# stash ${count}`] : [];
}

/** Checks the settings, and returns the function that turns a status into output. */
export async function statusPrinter(
  repository: Repository,
  settings: Settings,
  output: Output,
): Promise<(status: Status) => ByteString> {
  const { config, hash } = repository;
  if (settings.json)
    return (status) =>
      statusByPath(status)
        .map((item) => jsonLine(jsonOfStatus(item)))
        .join("");
  const { nulTerminated = false } = settings;
  const format = formatOf(repository, settings);
  const prefix = format !== "v1" && config.boolean("status.relativepaths") !== false ? repository.prefix : "";
  const spelling = { nulTerminated, prefix, escapeHighBytes: config.boolean("core.quotepath") ?? true };
  const ended = (lines: readonly ByteString[]): ByteString =>
    lines.map((line) => line + (nulTerminated ? "\0" : "\n")).join("");
  if (format === "v2")
    return (status) =>
      ended([...stashHeader(repository, settings), ...version2Lines(status, spelling, hash.nullId)]);
  const isShort = format === "short";
  const paint: ShortSpelling["paint"] =
    isShort && statusHasColour(repository, output) ? await statusPainter(repository) : (_, text) => text;
  return (status) => ended(shortLines(status, { ...spelling, paint, detailsSubmodules: isShort }));
}
