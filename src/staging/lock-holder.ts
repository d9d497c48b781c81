import { rmSync } from "node:fs";
import { type ByteString, osPath, toBuffer } from "../base/bytes.js";
import { systemCode } from "../base/errors.js";
import { readFileIfExists, writeFully } from "../base/files.js";
import { TemporaryFile } from "../base/temporary-files.js";

/* `core.lockfilePid`: a file beside the lock says which process holds it. */

function pidFilePath(target: ByteString): ByteString {
  return `${target}~pid.lock`;
}

/** To be called with the lock held. The file is only a courtesy, so a failure to write it is passed over. */
export function announceHolder(target: ByteString): TemporaryFile | undefined {
  let file: TemporaryFile | undefined;
  try {
    rmSync(osPath(pidFilePath(target)), { force: true });
    file = TemporaryFile.create(pidFilePath(target), 0o666);
    writeFully(file.descriptor, toBuffer(`pid ${process.pid}\n`));
  } catch {}
  return file;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** A sentence on the process that holds the lock, if it has said which it is. */
export function describeHolder(target: ByteString): string | undefined {
  const pid = /^pid ([1-9]\d{0,8})\n$/.exec(
    readFileIfExists(pidFilePath(target))?.toString("latin1") ?? "",
  )?.[1];
  if (pid === undefined) return undefined;
  return isAlive(Number(pid))
    ? `It may be held by process ${pid}, which is running.`
    : `It was held by process ${pid}, which is no longer running.`;
}
