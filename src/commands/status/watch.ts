import type { ByteString } from "../../base/bytes.js";
import type { Repository } from "../../repository/repository.js";
import { findStatus } from "../../status/find-changes.js";
import { statusByPath } from "../../status/status-facts.js";
import { configuredUntrackedMode } from "../../status/status-settings.js";
import { pathspecFor } from "../../workspace/selection.js";
import type { Invocation } from "../command.js";
import { jsonLine } from "../json.js";
import { harmless } from "../streams/messages.js";
import { printOnChange } from "../streams/print-on-change.js";
import { jsonOfStatus } from "./formats.js";
import type { Settings } from "./options.js";
import { statusPrinter } from "./print.js";
import { screenOf } from "./screen.js";

const WARNINGS_SHOWN = 3;

/** An empty list means a clean tree only if nothing was left out of it. */
function saysNothingChanged({ config }: Repository, isLimited: boolean, settings: Settings): string {
  const hidesUntracked = (settings.untracked ?? configuredUntrackedMode(config)) === "no";
  const isWhole = !isLimited && !hidesUntracked && (settings.ignoreSubmodules ?? "none") === "none";
  return `${isWhole ? "nothing to commit, working tree clean" : "no changes to show"} (q to quit)\n`;
}

export function watchStatus(
  invocation: Invocation,
  operands: readonly ByteString[],
  settings: Settings,
): Promise<number> {
  const { output } = invocation;
  const redraws = output.sink.isTerminal() && invocation.workspace.context.env.TERM !== "dumb";
  return printOnChange(invocation, "status", async (workspace, warnings) => {
    const print = settings.json ? undefined : await statusPrinter(workspace, settings, output);
    const status = await findStatus(workspace, pathspecFor(workspace, operands, "everything"), settings);
    if (print === undefined) return jsonLine(statusByPath(status).map(jsonOfStatus));
    if (!redraws) return print(status) + (settings.nulTerminated ? "\0" : "\n");
    const isEmpty = status.changes.length + status.untracked.length + status.ignored.length === 0;
    const isLimited = operands.length > 0 || warnings.size > 0;
    const note = isEmpty ? saysNothingChanged(workspace.repository, isLimited, settings) : "";
    const latest = [...warnings].slice(-WARNINGS_SHOWN).map((message) => harmless(`warning: ${message}\n`));
    return screenOf(latest.join("") + print(status) + note, output.sink);
  });
}
