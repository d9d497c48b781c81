import { Failure } from "../../base/errors.js";
import { isDirectory, isGitlink } from "../../base/modes.js";
import { consultMonitor } from "../../index-state/monitor-marks.js";
import { listFiles } from "../../listing/list-files.js";
import { completeRequest, type Listed, type ListRequest } from "../../listing/request.js";
import { withoutClosingSlash } from "../../paths/directories.js";
import { PathspecTally } from "../../paths/pathspec-tally.js";
import { expectFullScan } from "../../stat/bulk-lstat.js";
import { pathspecFor } from "../../workspace/selection.js";
import { applyOptions, usageError } from "../arguments.js";
import type { Command, Invocation } from "../command.js";
import { DESCRIPTION, type Settings } from "./options.js";
import { printAllPaths } from "./plain-listing.js";
import { Printer } from "./printer.js";

/** With any other setting, a listing is more than the paths of all entries. */
const PLAIN_SETTINGS = ["cached", "nulTerminated", "fullName"];

function requestOf(settings: Settings): ListRequest {
  const { stage, unmerged, others, killed, tags, resolveUndo, deduplicate, eol, format } = settings;
  if (format !== undefined && (stage || others || killed || tags || resolveUndo || deduplicate || eol)) {
    throw usageError("--format cannot be used with -s, -o, -k, -t, --resolve-undo, --deduplicate, --eol");
  }
  if (settings.json && (settings.nulTerminated || format !== undefined))
    throw usageError("--json cannot be used with -z or --format");
  const showsStages = stage || unmerged;
  const request = completeRequest({ ...settings, deduplicate: deduplicate && !tags && !showsStages });
  if (settings.recurseSubmodules && settings.errorUnmatch) {
    throw new Failure("INVALID_ARGUMENT", "ls-files --recurse-submodules does not support --error-unmatch");
  }
  if (settings.withTree !== undefined && showsStages) {
    throw new Failure(
      "INVALID_ARGUMENT",
      "options 'ls-files --with-tree' and '-s/-u' cannot be used together",
    );
  }
  return { ...request, cached: request.cached || stage };
}

/** A cached index may have been expanded, lacks the monitor's marks, and must not have a tree laid over it. */
function needsIndexAsRead({ sparse, marksMonitored, debug, withTree }: Settings): boolean {
  return Boolean(sparse || marksMonitored || debug) || withTree !== undefined;
}

/** Returns whether to show the item. As in git, the tally has a say only for entries. */
function countIn(tally: PathspecTally, item: Listed): boolean {
  if (!("position" in item)) {
    if (item.path.endsWith("/")) tally.matches(withoutClosingSlash(item.path), true);
    tally.matches(item.path, false);
    return true;
  }
  const mode = item.workspace.index.entries.mode(item.position);
  return tally.matches(item.path, isGitlink(mode) || isDirectory(mode));
}

async function run({ args, workspace, output, messages }: Invocation): Promise<number> {
  const settings: Settings = {};
  const operands = applyOptions(args, DESCRIPTION, settings);
  const request = requestOf(settings);
  if (needsIndexAsRead(settings)) workspace.forgoCache();
  workspace.prepareToVerify(request.verify);
  const pathspec = pathspecFor(workspace, operands, "cwd");
  if ((request.modified || request.deleted) && pathspec.matchesEverything) expectFullScan(workspace);
  const { repository, index } = workspace;
  if (
    pathspec.items.length === 0 &&
    !index.sparse &&
    Object.keys(settings).every((name) => PLAIN_SETTINGS.includes(name))
  ) {
    printAllPaths(workspace, output, settings.nulTerminated ?? false);
    return 0;
  }
  if (settings.marksMonitored || settings.debug) await consultMonitor(repository, index);
  const printer = new Printer(workspace, { ...settings, stage: settings.stage || settings.unmerged }, output);
  const tally = settings.errorUnmatch ? new PathspecTally(pathspec) : undefined;
  await listFiles(
    workspace,
    request,
    pathspec,
    (item) => (tally === undefined || countIn(tally, item) ? printer.print(item) : undefined),
    tally ? undefined : printer.barePathPrinter(),
  );
  const unmatched = tally?.unmatched() ?? [];
  if (unmatched.length === 0) return 0;
  output.flush();
  for (const argument of unmatched)
    messages.print(`error: pathspec '${argument}' did not match any file(s) known to git\n`);
  messages.print("Did you forget to 'git add'?\n");
  return 1;
}

export const LS_FILES: Command = { description: DESCRIPTION, run };
