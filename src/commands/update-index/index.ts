import type { ByteString } from "../../base/bytes.js";
import { Declined, isSharedProcess } from "../../base/own-process.js";
import { LockUnavailable, Transaction, WRITES_INDEX } from "../../staging/transaction.js";
import { findDirectoryTimeFault } from "../../worktree/directory-time-probe.js";
import { readArguments } from "../arguments.js";
import type { Command, Invocation } from "../command.js";
import { updateFromInput } from "./actions.js";
import { applyFeatureSwitches, applyVersion } from "./closing-steps.js";
import { DESCRIPTION } from "./options.js";
import { Session, type Settings } from "./session.js";

/** Left to right. Paths that stand together are staged together, so that they can share the cores. */
async function actOnArguments(session: Session, args: readonly ByteString[]): Promise<void> {
  const paths: ByteString[] = [];
  try {
    for (const argument of readArguments(args, DESCRIPTION)) {
      if (argument.kind === "operand") paths.push(argument.value);
      if (argument.kind !== "option") continue;
      await session.updateUserPaths(paths.splice(0));
      await argument.option.apply(session, argument.use);
    }
  } finally {
    await session.updateUserPaths(paths);
  }
}

/** As in git, the test takes the place of writing the index. */
function testFileSystem(session: Session): void {
  const { workTree, index } = session.transaction.workspace;
  const fault = findDirectoryTimeFault(workTree);
  session.invocation.messages.print(
    `Testing mtime in '${workTree}' ${fault === undefined ? "...... OK" : `\n${fault}`}\n`,
  );
  session.exitCode = fault === undefined ? 0 : 1;
  index.changed = false;
}

async function run(invocation: Invocation): Promise<number> {
  const { args, workspace, output } = invocation;
  const settings: Settings = {};
  let session: Session | undefined;
  const act = async (transaction: Transaction | undefined): Promise<number> => {
    session = new Session(transaction, settings, invocation);
    await actOnArguments(session, args);
    applyVersion(session);
    if (settings.readsPaths) await updateFromInput(session);
    if (settings.untrackedCache === "test") testFileSystem(session);
    else applyFeatureSwitches(session);
    await session.speak();
    return session.exitCode;
  };
  try {
    if (!isSharedProcess()) return await Transaction.run(workspace, act);
    const exitCode = await act(undefined);
    // Even with nothing to do, a transaction reads the index, and writes it if the config asks for another form.
    if (!session?.hasRefreshed) throw new Declined(WRITES_INDEX);
    return exitCode;
  } catch (error) {
    if (error instanceof LockUnavailable && settings.quiet) return 128;
    throw error;
  } finally {
    output.write(session?.takeUnsaid() ?? "");
  }
}

export const UPDATE_INDEX: Command = { description: DESCRIPTION, run };
