import type { StdioOptions } from "node:child_process";
import { randomBytes } from "node:crypto";
import type { ByteString } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { ioFailure } from "../../base/errors.js";
import { writeFully } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import { isGitlink, isRegular } from "../../base/modes.js";
import { collectOutput, exitCodeOf, shellCommand, startProgram } from "../../base/subprocess.js";
import { TemporaryFile } from "../../base/temporary-files.js";
import { absolutePath } from "../../paths/absolute.js";
import { programOptions } from "../../repository/programs.js";
import { lstatPath } from "../../workspace/lstat-path.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { FileSide } from "../file-pair.js";
import { LARGEST_TEXT, loadVersion, tooLargeToCompare, type Version } from "../side-content.js";

/** Leaves room for a random start within the 255 bytes of a file name. */
const LONGEST_NAME = 200;

/** One side of a pair, as a file that a program can read. */
export interface HandedFile {
  readonly path: ByteString;
  /** Undefined for content of the work tree. */
  readonly oid: ObjectId | undefined;
}

/** One run of a configured program, and the temporary files made for it. */
export class Handover {
  private readonly files: TemporaryFile[] = [];

  private constructor(private readonly workspace: Workspace) {}

  /** The files are removed when `work` ends. */
  static async use<T>(workspace: Workspace, work: (handover: Handover) => Promise<T>): Promise<T> {
    const handover = new Handover(workspace);
    try {
      return await work(handover);
    } finally {
      for (const file of handover.files) file.discard();
    }
  }

  /** The work tree's own file if that is the content, or else a copy. The side must exist. */
  async fileOf(side: FileSide, version?: Version): Promise<HandedFile> {
    const { path, mode } = side;
    if (side.oid === undefined && isRegular(mode) && isRegular(lstatPath(this.workspace, path)?.mode ?? 0))
      return { path, oid: undefined };
    return this.copyOf(side, version);
  }

  /** `version` is the side's content, if that has been loaded. */
  async copyOf(side: FileSide, version?: Version): Promise<HandedFile> {
    const { workspace } = this;
    const { path } = side;
    const {
      mode,
      oid,
      bytes = Buffer.alloc(0),
    } = version?.bytes ? version : await loadVersion(workspace, side, "bytes");
    const content = isRegular(mode)
      ? await workspace.converter.checkoutForm(path, { oid, bytes }, { strict: false })
      : bytes;
    return { path: this.store(path, content), oid: isGitlink(mode) ? oid : side.oid };
  }

  /**
   * Resolves with what the program wrote, if `stdio` asks for a pipe; with undefined if it failed.
   * `subject` is the path that it is run for.
   */
  async run(
    command: ByteString,
    args: readonly ByteString[],
    stdio: StdioOptions,
    { subject, variables }: { subject: ByteString; variables?: Environment },
  ): Promise<Buffer | undefined> {
    const { repository, context } = this.workspace;
    // With no command, the shell would take the first argument for one.
    if (command.trim() === "") return undefined;
    const options = programOptions(repository);
    const child = startProgram(shellCommand(command, args), {
      ...options,
      env: { ...options.env, ...variables },
      stdio,
    });
    const output = collectOutput(child, LARGEST_TEXT);
    try {
      const exitCode = await context.pacer.unlessAborted(exitCodeOf(child));
      const bytes = output();
      if (bytes === undefined)
        throw tooLargeToCompare(subject, "its textconv command gives more than 512 MiB");
      return exitCode === 0 ? bytes : undefined;
    } finally {
      child.kill();
      child.stdout?.destroy();
    }
  }

  /** The name ends as the path does, since programs go by the extension. */
  private store(path: ByteString, content: Buffer): ByteString {
    const { cwd, env } = this.workspace.context;
    const folder = absolutePath(cwd, env.TMPDIR || env.TEMP || "/tmp");
    const name = path.slice(path.lastIndexOf("/") + 1).slice(-LONGEST_NAME);
    try {
      const file = TemporaryFile.create(`${folder}/tsgit-${randomBytes(6).toString("hex")}_${name}`, 0o600);
      this.files.push(file);
      writeFully(file.descriptor, content);
      file.close();
      return file.path;
    } catch (cause) {
      throw ioFailure("unable to create a temporary file in", folder, cause);
    }
  }
}
