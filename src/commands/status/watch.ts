import type { ByteString } from "../../base/bytes.js";
import { LiveView } from "../../live/live-view.js";
import { reopener } from "../../repository/reopen.js";
import { findStatus } from "../../status/find-changes.js";
import { statusByPath } from "../../status/status-facts.js";
import { pathspecFor } from "../../workspace/selection.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Invocation } from "../command.js";
import { jsonLine } from "../json.js";
import { jsonOfStatus } from "./formats.js";
import type { Settings } from "./options.js";
import { statusPrinter } from "./print.js";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";

/** Prints the status, and again whenever it differs, until a signal or a failure ends it. */
export async function watchStatus(
  { workspace: { context, repository }, output }: Invocation,
  operands: readonly ByteString[],
  settings: Settings,
): Promise<number> {
  const redraws = output.sink.isTerminal() && context.env.TERM !== "dumb";
  const describe = async (workspace: Workspace): Promise<ByteString> => {
    const print = await statusPrinter(workspace.repository, settings, output);
    const status = await findStatus(workspace, pathspecFor(workspace, operands, "everything"), settings);
    if (settings.json) return jsonLine(statusByPath(status).map(jsonOfStatus));
    return redraws ? CLEAR_SCREEN + print(status) : print(status) + (settings.nulTerminated ? "\0" : "\n");
  };
  // Each look would repeat its warnings.
  const warned = new Set<ByteString>();
  const warn: typeof context.warn = (message, level) => {
    if (!warned.has(message)) context.warn(message, level);
    warned.add(message);
  };
  const view = new LiveView({ ...context, warn }, reopener(repository));
  try {
    for await (const text of view.follow(describe, String)) {
      output.write(text);
      output.flush();
    }
  } finally {
    await view.close();
  }
  return 0;
}
