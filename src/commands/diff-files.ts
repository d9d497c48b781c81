import { closeSync, openSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { describeCause, Failure } from "../base/errors.js";
import { formatMode } from "../base/modes.js";
import { type FilePair, percentOf, statusOf } from "../diff/file-pair.js";
import { printChanges, stillDiffering } from "../diff/output/print-changes.js";
import { Report } from "../diff/output/report.js";
import { refineChanges } from "../diff/refine-changes.js";
import { absolutePath } from "../paths/absolute.js";
import { requireWorkTree } from "../repository/repository.js";
import { unstagedChanges } from "../status/unstaged-changes.js";
import { pathspecFor } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { applyLeadingOptions } from "./arguments.js";
import type { Command, Invocation } from "./command.js";
import { DESCRIPTION } from "./diff/description.js";
import { defaultSettings, type Settings, settle } from "./diff/settings.js";
import { jsonLine, pathFields } from "./json.js";
import { Output } from "./process/output.js";
import { wantsColour } from "./process/terminal.js";

const FAILED_CHECK = 2;

function jsonOf(report: Report, pair: FilePair): ByteString {
  const { before, after, relation, score } = pair;
  const [oldOid, newOid] = [before, after].map(({ oid }) =>
    oid === undefined ? null : report.objectName(oid, report.settings.abbrev),
  );
  return jsonLine({
    ...pathFields(report.relative(after.path)),
    status: statusOf(pair),
    ...(relation && pathFields(report.relative(before.path), "oldPath")),
    score: score ? percentOf(pair) : undefined,
    oldMode: formatMode(before.mode),
    newMode: formatMode(after.mode),
    oldOid,
    newOid,
  });
}

async function compare(
  workspace: Workspace,
  settings: Settings,
  pathspecs: readonly ByteString[],
  output: Output,
): Promise<number> {
  const { colour, formats, quiet, exitCode } = settings;
  const hasColour =
    colour === "always" || (colour === "auto" && wantsColour(output.descriptor, workspace.context.env));
  const report = new Report(workspace, { ...settings, hasColour }, (text) => output.write(text));
  const found = await unstagedChanges(workspace, pathspecFor(workspace, pathspecs, "everything"), settings);
  const changes = await refineChanges(workspace, found, settings);
  if (settings.json && formats.size > 0) {
    const pairs = await stillDiffering(report, changes.pairs);
    for (const pair of pairs) output.write(jsonOf(report, pair));
    return exitCode && pairs.length > 0 ? 1 : 0;
  }
  const { hasDifferences, failedCheck } = await printChanges(report, changes);
  return ((quiet || exitCode) && hasDifferences ? 1 : 0) | (failedCheck ? FAILED_CHECK : 0);
}

function createOutputFile({ context }: Workspace, path: ByteString): Output {
  try {
    return new Output(openSync(osPath(absolutePath(context.cwd, path)), "w"), `'${path}'`);
  } catch (cause) {
    throw new Failure("IO_ERROR", `could not open '${path}' for writing: ${describeCause(cause)}`, {
      path,
      cause,
    });
  }
}

async function run({ args, workspace, output }: Invocation): Promise<number> {
  const { repository } = workspace;
  requireWorkTree(repository);
  const settings = defaultSettings(repository);
  const rest = applyLeadingOptions(args, DESCRIPTION, settings);
  const isSeparated = rest.length === 0 || rest[0] === "--" || rest[0] === "--end-of-options";
  const pathspecs = isSeparated
    ? rest.slice(1)
    : (await import("./diff/operands.js")).pathspecsAmong(workspace, rest);
  settle(settings, repository);
  if (settings.outputFile === undefined) return compare(workspace, settings, pathspecs, output);
  const file = createOutputFile(workspace, settings.outputFile);
  try {
    return await compare(workspace, settings, pathspecs, file);
  } finally {
    file.flush();
    closeSync(file.descriptor);
  }
}

export const DIFF_FILES: Command = { description: DESCRIPTION, run };
