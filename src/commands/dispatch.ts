import { CommanderError, Command as Dispatcher } from "commander";
import { type ByteString, fromText, toText } from "../base/bytes.js";
import type { Failure } from "../base/errors.js";
import { usageError } from "./arguments.js";
import { COMMANDS } from "./catalogue.js";
import type { AnyCommand } from "./command.js";

/** What to do instead of the commands of git's that people try first. */
const INSTEAD: Readonly<Record<string, string>> = {
  add: "Run 'git add', or stage files by name with 'tsgit update-index --add <file>...'",
  rm: "Run 'git rm', or take files out of the index with 'tsgit update-index --force-remove <file>...'",
  commit: "tsgit makes no commits. Run 'git commit', which uses the same index",
};
const LEFT_TO_GIT =
  /^(?:branch|checkout|clone|fetch|init|log|merge|mv|pull|push|rebase|reset|restore|show|stash|switch|tag)$/;

function unknownCommand(complaint: ByteString): Failure {
  return usageError(`${complaint}\nThe commands are: ${Object.keys(COMMANDS).join(", ")}`);
}

function adviceFor(name: ByteString): string | undefined {
  if (Object.hasOwn(INSTEAD, name)) return INSTEAD[name];
  return LEFT_TO_GIT.test(name) ? `tsgit leaves that to git. Run 'git ${name}'` : undefined;
}

/** Commander sees only the name: it would reorder the arguments, and git's commands act on them left to right. */
export function findCommand(name: ByteString): Promise<AnyCommand> {
  const advice = adviceFor(name);
  if (advice !== undefined) throw unknownCommand(`unknown command '${name}'\n${advice}.`);
  const dispatcher = new Dispatcher("tsgit").helpOption(false).helpCommand(false).exitOverride();
  dispatcher.configureOutput({ writeErr: () => {} });
  let found: Promise<AnyCommand> | undefined;
  for (const [commandName, { load }] of Object.entries(COMMANDS)) {
    dispatcher.command(commandName).action(() => {
      found = load();
    });
  }
  try {
    dispatcher.parse([toText(name)], { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw unknownCommand(fromText(error.message.replace(/^error: /, "")));
  }
  return found ?? Promise.reject(unknownCommand(`unknown command '${name}'`));
}
