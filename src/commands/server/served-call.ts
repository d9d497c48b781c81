import { type ByteString, fromBuffer } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { Declined } from "../../base/own-process.js";
import type { Repository } from "../../repository/repository.js";
import { frame, type RunRequest } from "../../server/protocol.js";
import type { Views } from "../../server/views.js";
import { Workspace } from "../../workspace/workspace.js";
import type { Caller, Sink } from "../caller.js";
import { runCommandLine } from "../command-line.js";

const LARGEST_ANSWER = 32 << 20;

/** A client's command line. What it prints is held back until it has ended, since until then it may be declined. */
export class ServedCall implements Caller {
  readonly cwd: ByteString;
  readonly env: Environment;
  readonly stdout: Sink;
  /** No terminal, so there is no progress: it would come only with the answer. */
  readonly stderr: Sink = this.sinkFor("messages", undefined);
  /** All that has gone to standard error. */
  protected messages: ByteString = "";
  /** The call ends before any long work, so others lose little by waiting behind it. */
  protected isBrief = false;
  private readonly frames: Buffer[] = [];
  private size = 0;
  private view: { served: number } | undefined;

  constructor(
    private readonly request: RunRequest,
    protected readonly views: Views,
    readonly signal: AbortSignal,
  ) {
    this.cwd = request.cwd;
    this.env = request.env;
    this.stdout = this.sinkFor("output", request.columns);
  }

  readonly openStdin = (): never => {
    throw new Declined("it reads standard input");
  };

  readonly lendDescriptors = (): never => {
    throw new Declined("it runs a program");
  };

  async withWorkspace(
    repository: Repository,
    work: (workspace: Workspace) => Promise<number>,
  ): Promise<number> {
    const [count, size] = [this.frames.length, this.size];
    const afresh = (workspace: Workspace): Promise<number> => {
      this.frames.length = count;
      this.size = size;
      return work(workspace);
    };
    if (repository.workTree === undefined) return new Workspace(repository).use(work);
    const view = this.views.viewOf(repository);
    this.view = view;
    return view.ask(repository, afresh, this.isBrief);
  }

  async run(): Promise<Buffer[]> {
    const exitCode = await runCommandLine(this.request.args, this);
    this.signal.throwIfAborted();
    // The failure to print a message is passed over.
    this.checkSize();
    this.checkOutcome(exitCode);
    if (this.view !== undefined) this.view.served++;
    return [...this.frames, frame("exitCode", Uint8Array.of(exitCode))];
  }

  /** The last chance to decline. */
  protected checkOutcome(_exitCode: number): void {}

  private checkSize(): void {
    if (this.size > LARGEST_ANSWER)
      throw new Declined("the answer is larger than 32 MiB", { cure: "ask for less, as with a pathspec" });
  }

  private sinkFor(kind: "output" | "messages", columns: number | undefined): Sink {
    const write = (bytes: Uint8Array): void => {
      this.size += bytes.length;
      this.checkSize();
      this.frames.push(frame(kind, bytes));
      if (kind === "messages") this.messages += fromBuffer(Buffer.from(bytes));
    };
    return {
      write,
      writeAsync: async (bytes) => write(bytes),
      isTerminal: () => columns !== undefined,
      columns: () => columns || undefined,
    };
  }
}
