import type { ByteString } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { requireOwnProcess } from "../../base/own-process.js";
import type { OnGone } from "../../fingerprint/scope.js";
import { type Followed, follow } from "../../live/follow.js";
import { LiveView } from "../../live/live-view.js";
import { reopener } from "../../repository/reopen.js";
import type { Workspace } from "../../workspace/workspace.js";
import { ClosedPipe } from "../caller.js";
import type { Invocation } from "../command.js";

const READER_CHECK_MS = 200;

/**
 * Prints what `describe` gives, and again whenever that differs. On a terminal, the key `q` ends it. `describe` is shown
 * the warnings so far, in case it clears the screen that they were printed on.
 */
export async function printOnChange(
  { workspace: { context, repository }, output, caller }: Invocation,
  kind: Followed<ByteString>["kind"],
  describe: (workspace: Workspace, warnings: ReadonlySet<ByteString>, onGone?: OnGone) => Promise<ByteString>,
): Promise<number> {
  requireOwnProcess("it keeps running");
  // Each look would repeat its warnings.
  const warned = new Set<ByteString>();
  const warn: Context["warn"] = (message, level) => {
    if (!warned.has(message)) context.warn(message, level);
    warned.add(message);
  };
  const view = new LiveView({ ...context, warn });
  const readerCheck = setInterval(
    () => output.sink.hasReader?.() === false && void view.close(),
    READER_CHECK_MS,
  );
  let hasQuit = false;
  const quitOn = (key: string): void => {
    hasQuit ||= key === "q";
    if (hasQuit) void view.close();
  };
  const stopListening = output.sink.isTerminal() ? await caller.listenForKeys?.(quitOn) : undefined;
  try {
    const question = (workspace: Workspace, onGone?: OnGone): Promise<ByteString> =>
      describe(workspace, warned, onGone);
    for await (const text of follow(view, reopener(repository), { kind, question })) {
      output.write(text);
      output.flush();
    }
  } finally {
    clearInterval(readerCheck);
    stopListening?.();
    await view.close();
  }
  if (!hasQuit) throw new ClosedPipe();
  return 0;
}
