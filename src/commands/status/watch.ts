import type { ByteString } from "../../base/bytes.js";
import { findStatus } from "../../status/find-changes.js";
import { statusByPath } from "../../status/status-facts.js";
import { pathspecFor } from "../../workspace/selection.js";
import type { Invocation } from "../command.js";
import { jsonLine } from "../json.js";
import { printOnChange } from "../streams/watch.js";
import { jsonOfStatus } from "./formats.js";
import type { Settings } from "./options.js";
import { statusPrinter } from "./print.js";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";

export function watchStatus(
  invocation: Invocation,
  operands: readonly ByteString[],
  settings: Settings,
): Promise<number> {
  const { output } = invocation;
  const redraws = output.sink.isTerminal() && invocation.workspace.context.env.TERM !== "dumb";
  return printOnChange(invocation, async (workspace) => {
    const print = settings.json ? undefined : await statusPrinter(workspace.repository, settings, output);
    const status = await findStatus(workspace, pathspecFor(workspace, operands, "everything"), settings);
    if (print === undefined) return jsonLine(statusByPath(status).map(jsonOfStatus));
    return redraws ? CLEAR_SCREEN + print(status) : print(status) + (settings.nulTerminated ? "\0" : "\n");
  });
}
