// The entry point of the command.

import { version } from "../../package.json";
import { type ByteString, fromText, toBuffer } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { describeCause, Failure, systemCode } from "../base/errors.js";
import { loadNative } from "../base/native.js";
import { Pacer } from "../base/pacer.js";
import { rawArguments, rawEnvironment, rawWorkingDirectory } from "../base/process-strings.js";
import { parseBoolean, wantsAdvice } from "../base/setting-values.js";
import { precomposed } from "../paths/precompose.js";
import { findRepository } from "../repository/discovery.js";
import { Workspace } from "../workspace/workspace.js";
import { applyLeadingOptions, HelpRequest, UnknownOption } from "./arguments.js";
import { COMMANDS, loadAllCommands } from "./catalogue.js";
import type { Command } from "./command.js";
import { PROGRAM, type Surroundings } from "./global-options.js";
import { jsonLine } from "./json.js";
import type { CommandDescription } from "./option-table.js";
import { exit } from "./process/exit.js";
import { ClosedPipe, Output, printError } from "./process/output.js";
import { ProgressLine } from "./process/progress.js";
import { cleanUpOnSignals, dieOf } from "./process/signals.js";

const FATAL = 128;
const USAGE = 129;
/** These skip commander's dispatch, because loading it would add a tenth to a short run. */
const TIMED_AGAINST_GIT = ["update-index", "diff-files", "ls-files", "diff-index", "status", "fingerprint"];

async function runCommand(
  command: Command,
  args: readonly ByteString[],
  { cwd, env }: Surroundings,
  output: Output,
): Promise<number> {
  // Before the repository is looked for, so that help works anywhere.
  if (args.length === 1 && args[0] === "-h") throw new HelpRequest(USAGE);
  if (args[0] === "--help") throw new HelpRequest(0);
  const progress = new ProgressLine(env.TERM);
  const context: Context = {
    cwd,
    env,
    pacer: new Pacer(),
    showProgress: (work) => progress.show(work),
    warn: (message, level = "warning") => {
      progress.erase();
      printError(`${level}: ${message}\n`);
    },
  };
  const workspace = new Workspace(findRepository(context));
  const spelled = workspace.repository.composesNames ? args.map(precomposed) : args;
  try {
    return await workspace.use(() => command.run({ args: spelled, workspace, output }));
  } finally {
    output.flush();
    if (parseBoolean(env.TSGIT_TRACE ?? "")) printError(jsonLine(workspace.counters));
  }
}

async function printHelp(description: CommandDescription, output: Output): Promise<void> {
  const { helpText } = await import("./help.js");
  const commands = description === PROGRAM ? await loadAllCommands() : [];
  output.writeBytes(
    toBuffer(
      helpText(
        description,
        commands.map((command) => command.description),
      ),
    ),
  );
}

async function reportUsageError(failure: Failure, description: CommandDescription): Promise<number> {
  if (!(failure instanceof UnknownOption)) {
    printError(`error: ${failure.summary}\n`);
    return USAGE;
  }
  const { fullName, suggestOption } = await import("./help.js");
  const suggestion = suggestOption(failure.spelling, description);
  const name = fullName(description);
  printError(`error: ${failure.summary}${suggestion}\nusage: ${name} ${description.synopsis}\n`);
  printError(`See '${name} --help'.\n`);
  return USAGE;
}

function reportFailure(error: unknown, env: Environment = {}): number {
  if (error instanceof ClosedPipe) dieOf("SIGPIPE");
  else if (error instanceof Failure) {
    const summary = wantsAdvice(env) ? error.summary : error.summary.replace(/\nhint: .*/g, "");
    printError(`${error.reasons.map((reason) => `error: ${reason}\n`).join("")}fatal: ${summary}\n`);
  } else {
    const text =
      systemCode(error) === undefined
        ? `unexpected failure: ${describeCause(error)}`
        : fromText((error as Error).message);
    printError(`fatal: ${text}\n`);
  }
  return FATAL;
}

/** Runs one command line, and resolves with its exit code. */
export async function run(args: readonly ByteString[]): Promise<number> {
  const output = new Output();
  let description: CommandDescription = PROGRAM;
  let surroundings: Surroundings | undefined;
  try {
    surroundings = { cwd: rawWorkingDirectory(), env: rawEnvironment() };
    let [name, ...rest] = applyLeadingOptions(args, PROGRAM, surroundings);
    if (surroundings.showsVersion || name === "version") {
      output.write(
        `tsgit version ${version} (${loadNative(surroundings.env) ? "native" : "typescript"} scan)\n`,
      );
      output.flush();
      return 0;
    }
    if (name === undefined) throw new HelpRequest(USAGE);
    if (name === "help") [name, rest] = [rest[0], ["--help"]];
    if (name === undefined) throw new HelpRequest(0);
    const command = await (TIMED_AGAINST_GIT.includes(name)
      ? COMMANDS[name]()
      : (await import("./dispatch.js")).findCommand(name));
    description = command.description;
    return await runCommand(command, rest, surroundings, output);
  } catch (error) {
    if (error instanceof Failure && error.code === "USAGE") return reportUsageError(error, description);
    if (!(error instanceof HelpRequest)) return reportFailure(error, surroundings?.env);
    return printHelp(description, output).then(() => error.exitCode, reportFailure);
  }
}

export function main(): void {
  const startedAt = Date.now();
  cleanUpOnSignals();
  void run(rawArguments()).then((exitCode) => exit(exitCode, startedAt));
}
