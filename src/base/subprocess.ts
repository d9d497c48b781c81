import { type ChildProcess, type StdioOptions, spawn } from "node:child_process";
import { type ByteString, isUtf8, toText } from "./bytes.js";
import type { Environment, StandardDescriptors } from "./context.js";
import { requireOwnProcess } from "./own-process.js";
import type { Pacer } from "./pacer.js";
import { platform } from "./platform/current.js";

export interface ProgramOptions {
  cwd: ByteString;
  env: Environment;
  stdio: StdioOptions;
  /** What "inherit" stands for in a list given as `stdio`. */
  inherited?: StandardDescriptors;
}

/** The bytes as one word of a POSIX shell, with nothing in them interpreted. */
export function shellQuote(bytes: ByteString): ByteString {
  return `'${bytes.replaceAll("'", "'\\''")}'`;
}

/** The argument list that runs a command from the config, which may use shell syntax, with `args` after it. */
export function shellCommand(command: ByteString, args: readonly ByteString[] = []): ByteString[] {
  return ["/bin/sh", "-c", args.length > 0 ? `${command} "$@"` : command, command, ...args];
}

/** Starts a hook or filter. Its arguments, directory and environment arrive byte for byte. */
export function startProgram(argv: readonly ByteString[], options: ProgramOptions): ChildProcess {
  requireOwnProcess("it runs a program");
  const { cwd, env, inherited } = options;
  const stdio =
    inherited && Array.isArray(options.stdio)
      ? options.stdio.map((each, rank) => (each === "inherit" ? inherited[rank] : each))
      : options.stdio;
  const variables = Object.entries(env).filter((pair): pair is [string, ByteString] => pair[1] !== undefined);
  const textEnv = Object.fromEntries(variables.map(([name, value]) => [name, toText(value)]));
  const binaryVariables = variables.filter(([name, value]) => !isUtf8(value) && /^[A-Za-z_]\w*$/.test(name));
  if (platform.startsScripts && binaryVariables.length === 0 && isUtf8(cwd) && argv.every(isUtf8)) {
    return spawn(toText(argv[0]), argv.slice(1).map(toText), { cwd: toText(cwd), env: textEnv, stdio });
  }
  const script = [
    ...binaryVariables.map(([name, value]) => `export ${name}=${shellQuote(value)}`),
    `cd ${shellQuote(cwd)}`,
    `exec ${argv.map(shellQuote).join(" ")}`,
  ].join(" && ");
  const shell = platform.shellFor(script, textEnv);
  return spawn(shell.program, shell.args, { env: shell.env, stdio, windowsHide: true });
}

/** Resolves with the exit code once the program's pipes have closed: 128 or more for a signal, 127 if it never ran. */
export function exitCodeOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve) => {
    child.once("error", () => resolve(127));
    child.once("close", (code) => resolve(code ?? 128));
  });
}

/** Ends a hook or filter, and what it has started: a shell does not pass the signal on. Harmless after an exit. */
export function endProgram(child: ChildProcess): void {
  if (child.pid !== undefined && child.exitCode === null && child.signalCode === null)
    platform.endProcessTree(child.pid);
  // The signal goes first, so that the program does not take its input for complete.
  child.stdin?.destroy();
  child.stdout?.destroy();
  child.unref();
}

/** Like `exitCodeOf`, but an abort ends the program. */
export async function waitForProgram(child: ChildProcess, pacer: Pacer): Promise<number> {
  try {
    return await pacer.unlessAborted(exitCodeOf(child));
  } finally {
    endProgram(child);
  }
}

/** Gathers what a program writes. Past `largest` bytes its pipe is closed, and the function returned gives undefined. */
export function collectOutput({ stdout }: ChildProcess, largest: number): () => Buffer | undefined {
  const pieces: Buffer[] = [];
  let size = 0;
  stdout?.on("data", (piece: Buffer) => {
    size += piece.length;
    if (size > largest) stdout.destroy();
    else pieces.push(piece);
  });
  return () => (size > largest ? undefined : Buffer.concat(pieces));
}
