import { type ByteString, fromBuffer, toBuffer } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { FLUSH, HEADER_SIZE, packetHeader } from "../../base/pkt-line.js";
import type { FilterProgram } from "./filter-program.js";

const LARGEST_PAYLOAD = 65516;
/** Real lists have a handful of lines. */
const LONGEST_LIST = 1000;

/** The filter has stopped talking, or says something that the protocol has no place for. */
export class BrokenDialogue extends Error {}

/** A dialogue with a filter, in pkt-lines. */
export class PacketChannel {
  private unread: Buffer = Buffer.alloc(0);

  constructor(private readonly program: FilterProgram) {}

  async writeList(lines: readonly ByteString[]): Promise<void> {
    const packets = lines.map((line) => `${packetHeader(line.length + 1)}${line}\n`);
    await this.write(toBuffer(packets.join("") + FLUSH));
  }

  async writeData(chunks: Iterable<Buffer>): Promise<void> {
    for (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += LARGEST_PAYLOAD) {
        const payload = chunk.subarray(at, at + LARGEST_PAYLOAD);
        await Promise.all([this.write(toBuffer(packetHeader(payload.length))), this.write(payload)]);
      }
    }
    await this.write(toBuffer(FLUSH));
  }

  /** Undefined for a flush packet. */
  async readPacket(): Promise<Buffer | undefined> {
    const digits = fromBuffer(await this.read(HEADER_SIZE));
    if (!/^[0-9a-f]{4}$/i.test(digits)) throw protocolError(`bad line length character: ${digits}`);
    if (digits === FLUSH) return undefined;
    const length = Number.parseInt(digits, 16);
    if (length < HEADER_SIZE || length > HEADER_SIZE + LARGEST_PAYLOAD) {
      throw protocolError(`bad line length ${length}`);
    }
    return this.read(length - HEADER_SIZE);
  }

  async readLine(): Promise<ByteString | undefined> {
    const packet = await this.readPacket();
    return packet && fromBuffer(packet).replace(/\n$/, "");
  }

  async readList(): Promise<ByteString[]> {
    const lines: ByteString[] = [];
    for (let line = await this.readLine(); line !== undefined; line = await this.readLine()) {
      if (lines.push(line) > LONGEST_LIST) throw protocolError("a list of keys does not end");
    }
    return lines;
  }

  private async write(bytes: Buffer): Promise<void> {
    if (!(await this.program.write(bytes))) throw new BrokenDialogue("the remote end hung up unexpectedly");
  }

  private async read(count: number): Promise<Buffer> {
    while (this.unread.length < count) {
      const piece = await this.program.read();
      if (piece === undefined) throw new BrokenDialogue("the remote end hung up unexpectedly");
      this.unread = this.unread.length === 0 ? piece : Buffer.concat([this.unread, piece]);
    }
    const bytes = this.unread.subarray(0, count);
    this.unread = this.unread.subarray(count);
    return bytes;
  }
}

/** As in git, this ends the operation even if the filter is optional. */
function protocolError(detail: ByteString): Failure {
  return new Failure("CONVERSION_FAILED", `protocol error: ${detail}`);
}
