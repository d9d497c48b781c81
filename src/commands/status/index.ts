import { environmentSwitch } from "../../base/setting-values.js";
import { findStatus } from "../../status/find-changes.js";
import { pathspecFor } from "../../workspace/selection.js";
import { applyOptions, usageError } from "../arguments.js";
import type { Command, Invocation } from "../command.js";
import { DESCRIPTION, type Settings } from "./options.js";
import { statusPrinter } from "./print.js";

async function run(invocation: Invocation): Promise<number> {
  const { args, workspace, output } = invocation;
  const settings: Settings = {};
  const operands = applyOptions(args, DESCRIPTION, settings);
  if (settings.json && (settings.format || settings.nulTerminated))
    throw usageError("--json cannot be used with -z or another output format");
  if (settings.watch && settings.quiet) throw usageError("--watch cannot be used with --quiet");
  if (settings.showsBranch && (settings.json || settings.quiet))
    throw usageError(`--branch cannot be used with ${settings.json ? "--json" : "--quiet"}`);
  // No lock is ever taken here, but a value that is no boolean stops git.
  environmentSwitch(workspace.context.env, "GIT_OPTIONAL_LOCKS");
  if (settings.watch) return (await import("./watch.js")).watchStatus(invocation, operands, settings);
  workspace.prepareToVerify(settings.verify);
  const pathspec = pathspecFor(workspace, operands, "everything");
  if (settings.quiet) {
    const status = await findStatus(workspace, pathspec, {
      ...settings,
      renames: false,
      renameScore: undefined,
      isStrict: true,
    });
    return Object.values(status).some((list) => list.length > 0) ? 1 : 0;
  }
  const print = await statusPrinter(workspace, settings, output);
  output.write(print(await findStatus(workspace, pathspec, settings)));
  return 0;
}

export const STATUS: Command = { description: DESCRIPTION, run };
