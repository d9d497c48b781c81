import { version } from "../../package.json";
import { type ByteString, fromText, toBuffer } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { describeCause, Failure, isSystemFault, systemCode } from "../base/errors.js";
import { whyNotNative } from "../base/native.js";
import { isSharedProcess, requireOwnProcess } from "../base/own-process.js";
import { Pacer } from "../base/pacer.js";
import { parseBoolean, wantsAdvice } from "../base/setting-values.js";
import { precomposed } from "../paths/precompose.js";
import { findRepository } from "../repository/discovery.js";
import type { Repository } from "../repository/repository.js";
import type { Counters } from "../workspace/counters.js";
import { Workspace } from "../workspace/workspace.js";
import { applyLeadingOptions, HelpRequest, UnknownOption } from "./arguments.js";
import { type Caller, ClosedPipe } from "./caller.js";
import { COMMANDS, loadAllCommands } from "./catalogue.js";
import type { AnyCommand, Command, Invocation } from "./command.js";
import { PROGRAM, type Surroundings } from "./global-options.js";
import { jsonLine } from "./json.js";
import type { CommandDescription } from "./option-table.js";
import { Messages } from "./streams/messages.js";
import { Output } from "./streams/output.js";

const FATAL = 128;
const USAGE = 129;
/** The reader of standard output went away. It is what a shell reports of a process that died of SIGPIPE. */
export const CLOSED_PIPE = 141;

function repositoryFor(
  { findRepository: find = findRepository, withoutRepository }: Command,
  context: Context,
): Repository {
  try {
    return find(context);
  } catch (error) {
    if (withoutRepository === undefined || !(error instanceof Failure) || error.code !== "NOT_A_REPOSITORY")
      throw error;
    throw new Failure(error.code, error.summary, { reasons: [withoutRepository] });
  }
}

async function runCommand(
  command: AnyCommand,
  args: readonly ByteString[],
  { cwd, env }: Surroundings,
  caller: Caller,
  { output, messages }: Pick<Invocation, "output" | "messages">,
): Promise<number> {
  // Before the repository is looked for, so that help works anywhere.
  if (args.length === 1 && args[0] === "-h") throw new HelpRequest(USAGE);
  if (args[0] === "--help") throw new HelpRequest(0);
  const context: Context = {
    cwd,
    env,
    pacer: new Pacer(caller.signal),
    warn: (message, level = "warning") => messages.print(`${level}: ${message}\n`),
    showProgress: env.TERM === "dumb" ? undefined : (work) => messages.showProgress(work),
    lendDescriptors: caller.lendDescriptors,
    onFiltered: caller.onFiltered,
  };
  context.pacer.throwIfAborted();
  let counters: Counters | undefined;
  try {
    if ("runStandalone" in command) return await command.runStandalone(args, context, output);
    const repository = repositoryFor(command, context);
    const spelled = repository.composesNames ? args.map(precomposed) : args;
    const work = (workspace: Workspace): Promise<number> => {
      counters = workspace.counters;
      output.discard();
      return command.run({ args: spelled, workspace, caller, output, messages });
    };
    return await (caller.withWorkspace?.(repository, work) ?? new Workspace(repository).use(work));
  } finally {
    messages.close();
    output.flush();
    if (counters && parseBoolean(env.TSGIT_TRACE ?? "")) messages.print(jsonLine(counters));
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

async function reportUsageError(
  failure: Failure,
  description: CommandDescription,
  messages: Messages,
): Promise<number> {
  if (!(failure instanceof UnknownOption)) {
    messages.print(`error: ${failure.summary}\n`);
    return USAGE;
  }
  const { fullName, suggestOption } = await import("./help.js");
  const suggestion = suggestOption(failure.spelling, description);
  const name = fullName(description);
  messages.print(`error: ${failure.summary}${suggestion}\nusage: ${name} ${description.synopsis}\n`);
  messages.print(`See '${name} --help'.\n`);
  return USAGE;
}

function reportFailure(error: unknown, messages: Messages, env: Environment = {}): number {
  if (error instanceof ClosedPipe) return CLOSED_PIPE;
  // The client may not share the server's trouble, such as a lack of descriptors.
  if (isSharedProcess() && isSystemFault(error)) throw error;
  if (error instanceof Failure) {
    const summary = wantsAdvice(env) ? error.summary : error.summary.replace(/\nhint: .*/g, "");
    messages.print(`${error.reasons.map((reason) => `error: ${reason}\n`).join("")}fatal: ${summary}\n`);
  } else {
    const text =
      systemCode(error) === undefined
        ? `unexpected failure: ${describeCause(error)}`
        : fromText((error as Error).message);
    messages.print(`fatal: ${text}\n`);
  }
  return FATAL;
}

/** Resolves with the exit code. It takes nothing from the process, so several may run at once for different callers. */
export async function runCommandLine(args: readonly ByteString[], caller: Caller): Promise<number> {
  const output = new Output(caller.stdout);
  const messages = new Messages(caller.stderr);
  let description: CommandDescription = PROGRAM;
  let surroundings: Surroundings | undefined;
  try {
    surroundings = { cwd: caller.cwd, env: caller.env };
    let [name, ...rest] = applyLeadingOptions(args, PROGRAM, surroundings);
    if (surroundings.showsVersion || !Object.hasOwn(COMMANDS, name) || COMMANDS[name].isNeverServed)
      requireOwnProcess("this command is not served");
    if (surroundings.showsVersion || name === "version") {
      const reason = whyNotNative(surroundings.env);
      output.write(`tsgit version ${version} (${reason ? "typescript" : "native"} scan)\n`);
      if (reason) output.write(`The native addon is not in use: ${reason}\n`);
      output.flush();
      return 0;
    }
    if (name === undefined) throw new HelpRequest(USAGE);
    if (name === "help") [name, rest] = [rest[0], ["--help"]];
    if (name === undefined) throw new HelpRequest(0);
    // A command that must start quickly skips commander's dispatch, whose loading would add a tenth to a short run.
    const command = await (COMMANDS[name]?.warmUp
      ? COMMANDS[name].load()
      : (await import("./dispatch.js")).findCommand(name));
    description = command.description;
    return await runCommand(command, rest, surroundings, caller, { output, messages });
  } catch (error) {
    if (error instanceof Failure && error.code === "USAGE")
      return reportUsageError(error, description, messages);
    if (!(error instanceof HelpRequest)) return reportFailure(error, messages, surroundings?.env);
    return printHelp(description, output).then(
      () => error.exitCode,
      (failure) => reportFailure(failure, messages),
    );
  }
}
