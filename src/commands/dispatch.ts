import { CommanderError, Command as Dispatcher } from "commander";
import { type ByteString, fromText, toText } from "../base/bytes.js";
import type { Failure } from "../base/errors.js";
import { usageError } from "./arguments.js";
import { COMMANDS } from "./catalogue.js";
import type { Command } from "./command.js";

function unknownCommand(complaint: ByteString): Failure {
  return usageError(`${complaint}\nThe commands are: ${Object.keys(COMMANDS).join(", ")}`);
}

/** Commander sees only the name: it would reorder the arguments, and git's commands act on them left to right. */
export function findCommand(name: ByteString): Promise<Command> {
  const dispatcher = new Dispatcher("tsgit").helpOption(false).helpCommand(false).exitOverride();
  dispatcher.configureOutput({ writeErr: () => {} });
  let found: Promise<Command> | undefined;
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
