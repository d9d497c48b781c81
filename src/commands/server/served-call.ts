import type { ByteString } from "../../base/bytes.js";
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
class ServedCall implements Caller {
  readonly cwd: ByteString;
  readonly env: Environment;
  readonly stdout: Sink;
  /** No terminal, so there is no progress: it would come only with the answer. */
  readonly stderr: Sink = this.sinkFor("messages", undefined);
  private readonly frames: Buffer[] = [];
  private size = 0;
  private view: { served: number } | undefined;

  constructor(
    private readonly request: RunRequest,
    private readonly views: Views,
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
    return view.ask(repository, afresh);
  }

  async run(): Promise<Buffer[]> {
    const exitCode = await runCommandLine(this.request.args, this);
    this.signal.throwIfAborted();
    // The failure to print a message is passed over.
    this.checkSize();
    if (this.view !== undefined) this.view.served++;
    return [...this.frames, frame("exitCode", Uint8Array.of(exitCode))];
  }

  private checkSize(): void {
    if (this.size > LARGEST_ANSWER)
      throw new Declined("the answer is larger than 32 MiB", { cure: "ask for less, as with a pathspec" });
  }

  private sinkFor(kind: "output" | "messages", columns: number | undefined): Sink {
    const write = (bytes: Uint8Array): void => {
      this.size += bytes.length;
      this.checkSize();
      this.frames.push(frame(kind, bytes));
    };
    return {
      write,
      writeAsync: async (bytes) => write(bytes),
      isTerminal: () => columns !== undefined,
      columns: () => columns || undefined,
    };
  }
}

/** Runs the same code as the ordinary command, with the client's directory, environment and terminal. */
export async function runServedCall(
  request: RunRequest,
  views: Views,
  signal: AbortSignal,
): Promise<Buffer[]> {
  const { TSGIT_NATIVE, LD_PRELOAD } = request.env;
  if (TSGIT_NATIVE === "0")
    throw new Declined("TSGIT_NATIVE=0 turns the addon off", { cure: "unset TSGIT_NATIVE" });
  if (LD_PRELOAD) throw new Declined("LD_PRELOAD may show it other files", { cure: "unset LD_PRELOAD" });
  return new ServedCall(request, views, signal).run();
}
