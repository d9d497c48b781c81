import { closeSync, openSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { type ByteString, osPath } from "../../base/bytes.js";
import { describeCause, Failure } from "../../base/errors.js";
import { formatMode } from "../../base/modes.js";
import { requireOwnProcess } from "../../base/own-process.js";
import { type Changes, type FilePair, percentOf, statusLetterOf } from "../../diff/file-pair.js";
import { beforeEachPattern } from "../../diff/lines/posix-regex.js";
import { printChanges, showsContent, stillDiffering } from "../../diff/output/print-changes.js";
import { Report } from "../../diff/output/report.js";
import { refineChanges } from "../../diff/refine-changes.js";
import { absolutePath } from "../../paths/absolute.js";
import type { Pathspec } from "../../paths/pathspec.js";
import { checkDiffSettings } from "../../repository/config/startup-checks.js";
import type { Repository } from "../../repository/repository.js";
import { pathspecFor } from "../../workspace/selection.js";
import type { Workspace } from "../../workspace/workspace.js";
import { applyLeadingOptions } from "../arguments.js";
import type { Command, Invocation } from "../command.js";
import { jsonLine, pathFields } from "../json.js";
import type { CommandDescription } from "../option-table.js";
import { DescriptorSink } from "../process/descriptor-sink.js";
import { showsColour } from "../streams/colour.js";
import { Output } from "../streams/output.js";
import { type Choices, checkChoices } from "./choices.js";
import { resolveSettings, type Settings, type Situation } from "./settings.js";

export interface Operands {
  /** Those that name objects, as they were typed. */
  readonly revisions: readonly ByteString[];
  readonly paths: readonly ByteString[];
}

/** What a command line asks to have compared. */
export interface DiffRequest extends Pick<Operands, "revisions">, Pick<Choices, "mergeBase"> {
  readonly workspace: Workspace;
  readonly settings: Settings;
  readonly pathspec: Pathspec;
}

/** All that sets one diff command apart from another. */
export interface DiffSource {
  readonly description: CommandDescription<Choices>;
  /** The choices before any option. */
  readonly defaults: (repository: Repository) => Choices;
  /** It may also refuse the command line. */
  readonly situationOf: (choices: Choices, operands: Operands, invocation: Invocation) => OwnSituation;
  readonly findChanges: (request: DiffRequest) => Promise<Changes>;
}

export type OwnSituation = Omit<Situation, "repository" | "hasColour">;

const FAILED_CHECK = 2;

function jsonOf(report: Report, pair: FilePair): ByteString {
  const { before, after, relation, score } = pair;
  const [oldOid, newOid] = [before, after].map(({ oid }) =>
    oid === undefined ? null : report.objectName(oid, report.settings.abbrev),
  );
  return jsonLine({
    ...pathFields(report.relative(after.path)),
    status: statusLetterOf(pair),
    ...(relation && pathFields(report.relative(before.path), "oldPath")),
    score: score ? percentOf(pair) : undefined,
    oldMode: formatMode(before.mode),
    newMode: formatMode(after.mode),
    oldOid,
    newOid,
  });
}

/** As in git, an external diff writes to standard output even under `--output`. */
export function lendOutput({ output, caller }: Invocation): number {
  output.flush();
  return caller.lendDescriptors()[1];
}

async function show(
  workspace: Workspace,
  settings: Settings,
  found: Changes,
  output: Output,
  lend: () => number,
): Promise<number> {
  const { formats, exitCode } = settings;
  const report = new Report(workspace, settings, (text) => output.write(text));
  const changes = await refineChanges(workspace, found, { ...settings, showsContent: showsContent(report) });
  if (settings.json && formats.size > 0) {
    const pairs = await stillDiffering(report, changes.pairs);
    for (const pair of pairs) output.write(jsonOf(report, pair));
    return exitCode && pairs.length > 0 ? 1 : 0;
  }
  const { hasDifferences, failedCheck } = await printChanges(
    report,
    changes,
    settings.allowsExternal ? lend : undefined,
  );
  return (exitCode && (await hasDifferences()) ? 1 : 0) | (failedCheck ? FAILED_CHECK : 0);
}

function createOutputFile({ context }: Workspace, path: ByteString): { output: Output; descriptor: number } {
  requireOwnProcess("it writes a file");
  try {
    const descriptor = openSync(osPath(absolutePath(context.cwd, path)), "w");
    return { output: new Output(new DescriptorSink(descriptor, `'${path}'`)), descriptor };
  } catch (cause) {
    throw new Failure("IO_ERROR", `could not open '${path}' for writing: ${describeCause(cause)}`, {
      path,
      cause,
    });
  }
}

/** Options may follow a revision, but not a path. */
async function readCommandLine(
  { args, workspace }: Invocation,
  description: CommandDescription<Choices>,
  choices: Choices,
): Promise<Operands> {
  const revisions: ByteString[] = [];
  let takesOptions = true;
  for (let rest = args; ; rest = rest.slice(1)) {
    if (takesOptions) rest = applyLeadingOptions(rest, description, choices);
    if (rest.length === 0 || rest[0] === "--") return { revisions, paths: rest.slice(1) };
    if (takesOptions && rest[0] === "--end-of-options") {
      takesOptions = false;
      continue;
    }
    const { startsWithRevision, checkPaths } = await import("./operands.js");
    if (!startsWithRevision(workspace, rest)) return { revisions, paths: checkPaths(workspace, rest) };
    revisions.push(rest[0]);
  }
}

async function run(source: DiffSource, invocation: Invocation): Promise<number> {
  const { workspace } = invocation;
  const { repository } = workspace;
  checkDiffSettings(repository);
  const choices = source.defaults(repository);
  const { revisions, paths } = await readCommandLine(invocation, source.description, choices);
  const { outputFile, colour, mergeBase } = choices;
  const wantedObjects =
    choices.wantedObjects && (await import("./operands.js")).objectsNamed(workspace, choices.wantedObjects);
  const situation = source.situationOf(choices, { revisions, paths }, invocation);
  checkChoices(choices);
  const file = outputFile === undefined ? undefined : createOutputFile(workspace, outputFile);
  try {
    const output = file?.output ?? invocation.output;
    const hasColour = showsColour(colour, repository, output);
    const settings = resolveSettings({ ...choices, wantedObjects }, { ...situation, repository, hasColour });
    const pathspec = pathspecFor(workspace, paths, "everything");
    const found = await source.findChanges({ workspace, settings, revisions, mergeBase, pathspec });
    return await show(workspace, settings, found, output, () => lendOutput(invocation));
  } finally {
    try {
      file?.output.flush();
    } finally {
      if (file !== undefined) closeSync(file.descriptor);
    }
  }
}

export function diffCommand(source: DiffSource): Command {
  // With this, nested repetition such as (a+)* cannot take exponential time.
  beforeEachPattern(() => setFlagsFromString("--enable-experimental-regexp-engine-on-excessive-backtracks"));
  return { description: source.description, run: (invocation) => run(source, invocation) };
}
