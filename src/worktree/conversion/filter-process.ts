import type { ByteString } from "../../base/bytes.js";
import type { Content } from "../../base/content.js";
import { Failure } from "../../base/errors.js";
import type { Repository } from "../../repository/repository.js";
import { FilterProgram } from "./filter-program.js";
import type { Direction, Job } from "./job.js";
import { BrokenDialogue, PacketChannel } from "./packet-channel.js";
import type { Spool } from "./spool.js";

/** `delay` is not used, but filters such as Git LFS insist on being offered what git offers. */
const CAPABILITIES = ["capability=clean", "capability=smudge", "capability=delay"];

/** "absent" means that the filter does not work in this direction. */
export type Filtered = Content | "failed" | "absent";

/** A `filter.<name>.process` command. It starts with the first file, and again after a breakdown. */
export class FilterProcess {
  private program: FilterProgram | undefined;
  /** Set once the handshake is done. */
  private channel: PacketChannel | undefined;
  private capabilities: ByteString[] = [];
  /** The directions in which it has asked to be sent no more files. */
  private readonly aborted = new Set<Direction>();
  private lastRequest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly command: ByteString,
    private readonly repository: Repository,
  ) {}

  /** Requests wait their turn. */
  filter(direction: Direction, content: Content, job: Job): Promise<Filtered> {
    const request = this.lastRequest.then(() => this.tryToFilter(direction, content, job));
    this.lastRequest = request.catch(() => {});
    return request;
  }

  /** The end of its input tells the filter to finish. Like git, this waits until it has. */
  async stop(): Promise<void> {
    await this.lastRequest;
    if (this.program === undefined) return;
    this.program.closePipes();
    await this.repository.context.pacer.unlessAborted(this.program.exitCode).catch(() => {});
    this.kill();
  }

  private async tryToFilter(direction: Direction, content: Content, job: Job): Promise<Filtered> {
    const { pacer, warn } = job.context;
    try {
      this.program ??= await FilterProgram.start(this.command, this.repository);
      this.channel ??= await pacer.unlessAborted(this.shakeHands(new PacketChannel(this.program)));
      if (!this.capabilities.includes(direction)) return "absent";
      if (this.aborted.has(direction)) return "failed";
      return await pacer.unlessAborted(this.exchange(this.channel, direction, content, job));
    } catch (error) {
      const stage = this.channel === undefined ? "initialization for subprocess" : "external filter";
      // Half a request cannot be taken back, whatever cut it short.
      this.kill();
      if (!(error instanceof BrokenDialogue)) throw error;
      warn(error.message, "error");
      warn(`${stage} '${this.command}' failed`, "error");
      return "failed";
    }
  }

  private async shakeHands(channel: PacketChannel): Promise<PacketChannel> {
    await channel.writeList(["git-filter-client", "version=2"]);
    for (const expected of ["git-filter-server", "version=2", undefined]) {
      const line = await channel.readLine();
      if (line === expected) continue;
      throw new BrokenDialogue(
        `Unexpected line '${line ?? "<flush packet>"}', expected ${expected ?? "flush"}`,
      );
    }
    await channel.writeList(CAPABILITIES);
    this.capabilities = valuesOf("capability", await channel.readList());
    const unknown = this.capabilities.find((name) => !CAPABILITIES.includes(`capability=${name}`));
    if (unknown !== undefined) {
      const summary = `subprocess '${this.command}' requested unsupported capability '${unknown}'`;
      throw new Failure("CONVERSION_FAILED", summary);
    }
    return channel;
  }

  /** Reads while it writes, so a filter that answers before it has read everything cannot block us both. */
  private async exchange(
    channel: PacketChannel,
    direction: Direction,
    content: Content,
    job: Job,
  ): Promise<Filtered> {
    const output = job.newSpool();
    const [status] = await Promise.all([
      receive(channel, output),
      send(channel, direction, job.path, content),
    ]);
    if (status === "success") return output.content();
    if (status === "abort") this.aborted.add(direction);
    return "failed";
  }

  private kill(): void {
    this.program?.kill();
    this.program = undefined;
    this.channel = undefined;
    this.aborted.clear();
  }
}

async function send(
  channel: PacketChannel,
  direction: Direction,
  path: ByteString,
  content: Content,
): Promise<void> {
  await channel.writeList([`command=${direction}`, `pathname=${path}`]);
  await channel.writeData(content.chunks());
}

/** Returns the final status: a second list, after the content, may revise the first. */
async function receive(channel: PacketChannel, output: Spool): Promise<ByteString> {
  let status = valuesOf("status", await channel.readList()).at(-1) ?? "";
  if (status === "success") {
    for (let data = await channel.readPacket(); data !== undefined; data = await channel.readPacket()) {
      output.append(data);
    }
    status = valuesOf("status", await channel.readList()).at(-1) ?? status;
  }
  if (!["success", "error", "abort"].includes(status)) throw new BrokenDialogue(`unknown status '${status}'`);
  return status;
}

function valuesOf(key: string, lines: readonly ByteString[]): ByteString[] {
  return lines.filter((line) => line.startsWith(`${key}=`)).map((line) => line.slice(key.length + 1));
}
