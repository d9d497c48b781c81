import type { ByteString } from "../../base/bytes.js";
import { bufferContent, type Content, descriptorContent, STREAMING_THRESHOLD } from "../../base/content.js";
import type { Context } from "../../base/context.js";
import { ioFailure } from "../../base/errors.js";
import { writeFully } from "../../base/files.js";
import { TemporaryFile } from "../../base/temporary-files.js";
import { absolutePath } from "../../paths/absolute.js";

/**
 * Collects output whose size is not known ahead: in memory while it is small, then in a file.
 * The file is in the system's temporary folder, because the repository may be read-only.
 */
export class Spool {
  size: number = 0;
  private held: Buffer[] = [];
  private file: TemporaryFile | undefined;

  constructor(private readonly context: Context) {}

  /** Takes ownership of `bytes`. */
  append(bytes: Buffer): void {
    if (this.file === undefined && this.size + bytes.length <= STREAMING_THRESHOLD) {
      this.held.push(bytes);
    } else {
      if (this.file === undefined) this.writeAt(0, Buffer.concat(this.held.splice(0)));
      this.writeAt(this.size, bytes);
    }
    this.size += bytes.length;
  }

  /** Takes back all that follows the first `size` bytes. */
  truncate(size: number): void {
    while (this.file === undefined && this.size > size) {
      const last = this.held.pop() as Buffer;
      this.size -= last.length;
      if (this.size < size) this.append(last.subarray(0, size - this.size));
    }
    this.size = size;
  }

  content(): Content {
    if (this.file !== undefined) return descriptorContent(this.file.descriptor, this.size, this.file.path);
    return bufferContent(Buffer.concat(this.held.splice(0)));
  }

  discard(): void {
    this.file?.discard();
  }

  private writeAt(position: number, bytes: Buffer): void {
    const folder = temporaryFolder(this.context);
    try {
      this.file ??= TemporaryFile.createUnique(`${folder}/tsgit-conversion-`, 0o600);
      writeFully(this.file.descriptor, bytes, position);
    } catch (error) {
      throw ioFailure("unable to write a temporary file in", folder, error);
    }
  }
}

function temporaryFolder({ env, cwd }: Context): ByteString {
  return absolutePath(cwd, env.TMPDIR || "/tmp");
}
