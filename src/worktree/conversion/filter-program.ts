import type { ChildProcess } from "node:child_process";
import type { ByteString } from "../../base/bytes.js";
import { describeCause, Failure } from "../../base/errors.js";
import { endProgram, exitCodeOf, shellCommand, startProgram } from "../../base/subprocess.js";
import { programOptions } from "../../repository/programs.js";
import type { Repository } from "../../repository/repository.js";

/** A running filter command, with pipes to its input and from its output. Its messages go straight to ours. */
export class FilterProgram {
  private readonly output: AsyncIterator<Buffer> | undefined;

  private constructor(
    private readonly child: ChildProcess,
    readonly exitCode: Promise<number>,
  ) {
    // A filter may close its input early; `write` reports that.
    child.stdin?.on("error", () => {});
    this.output = child.stdout?.[Symbol.asyncIterator]();
  }

  /** A lack of descriptors or processes is not the filter's fault, so it fails even an optional filter. */
  static async start(command: ByteString, repository: Repository): Promise<FilterProgram> {
    try {
      const child = startProgram(shellCommand(command), {
        ...programOptions(repository),
        stdio: ["pipe", "pipe", "inherit"],
      });
      const program = new FilterProgram(child, exitCodeOf(child));
      await new Promise((resolve, reject) => child.once("spawn", resolve).on("error", reject));
      return program;
    } catch (cause) {
      const summary = `cannot fork to run external filter '${command}': ${describeCause(cause)}`;
      throw new Failure("CONVERSION_FAILED", summary, { cause });
    }
  }

  /** Resolves once `bytes` may be reused: with false if the filter no longer reads. */
  write(bytes: Buffer): Promise<boolean> {
    return new Promise((resolve) => this.child.stdin?.write(bytes, (error) => resolve(!error)));
  }

  endInput(): void {
    this.child.stdin?.end();
  }

  /** The next piece of output, or undefined at its end. */
  async read(): Promise<Buffer | undefined> {
    const next = await this.output?.next().catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === "ERR_STREAM_PREMATURE_CLOSE") return undefined;
      // Taken for the end, it would make part of the output pass for the whole.
      throw new Failure("IO_ERROR", `read from external filter failed: ${describeCause(cause)}`, { cause });
    });
    return next?.value;
  }

  /** Also ends every `write` and `read` in progress. */
  closePipes(): void {
    this.child.stdin?.destroy();
    this.child.stdout?.destroy();
  }

  kill(): void {
    endProgram(this.child);
  }
}
