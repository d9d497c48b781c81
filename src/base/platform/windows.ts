import { spawnSync } from "node:child_process";
import { chmodSync, renameSync } from "node:fs";
import { tmpdir } from "node:os";
import { type ByteString, fromText, osPath } from "../bytes.js";
import { blockFor } from "../clock.js";
import type { Environment } from "../context.js";
import { systemCode } from "../errors.js";
import type { Platform } from "./platform.js";
import { exists } from "./search-path.js";
import { findGit, shellFor } from "./windows-git.js";
import { allowsPath, anchored, rootOf, withSlashes } from "./windows-paths.js";

/** About two seconds in all. */
const RENAME_PAUSES_MS = [0, 1, 5, 10, 20, 40, 80, 160, 320, 320, 320, 320, 320];
const IN_USE = ["EPERM", "EACCES", "EBUSY"];

/** Names have no case here. These are the ones that tsgit reads. */
const KNOWN_VARIABLE =
  /^(?:path|home|homedrive|homepath|userprofile|te?mp|tmpdir|xdg_config_home|(?:ts)?git_\w+)$/i;

/** A file cannot be replaced while it is read-only, or while another program, such as a virus scanner, has it open. */
function replaceFile(from: ByteString, to: ByteString): void {
  for (let attempt = 0; ; attempt++) {
    try {
      renameSync(osPath(from), osPath(to));
      return;
    } catch (error) {
      if (attempt === RENAME_PAUSES_MS.length || !IN_USE.includes(systemCode(error) ?? "")) throw error;
    }
    try {
      if (attempt === 0) chmodSync(osPath(to), 0o666);
    } catch {
      // The next rename says what is wrong.
    }
    blockFor(RENAME_PAUSES_MS[attempt]);
  }
}

function homeOf({ HOME, HOMEDRIVE, HOMEPATH, USERPROFILE }: Environment): ByteString | undefined {
  // The drive may be a share that is not connected.
  return HOME || (HOMEDRIVE && HOMEPATH && exists(HOMEDRIVE + HOMEPATH) ? HOMEDRIVE + HOMEPATH : USERPROFILE);
}

function completeEnvironment(given: Environment): Environment {
  const env: Environment = Object.fromEntries(
    Object.entries(given).map(([name, value]) => [
      KNOWN_VARIABLE.test(name) ? name.toUpperCase() : name,
      value,
    ]),
  );
  const home = homeOf(env);
  const temporary = env.TMPDIR || env.TMP || env.TEMP || fromText(tmpdir());
  return { ...env, HOME: home && withSlashes(home), TMPDIR: withSlashes(temporary) };
}

function endProcessTree(pid: number): void {
  // By its whole path, or the current directory would be searched first.
  const taskkill = `${process.env.SystemRoot}\\System32\\taskkill.exe`;
  spawnSync(taskkill, ["/f", "/t", "/pid", String(pid)], { stdio: "ignore", windowsHide: true });
  try {
    process.kill(pid);
  } catch {
    // It has been ended already.
  }
}

export const WINDOWS: Platform = {
  listSeparator: ";",
  withSlashes,
  rootOf,
  anchored,
  allowsPath,
  decomposesNames: false,
  protectsHfs: false,
  lineEnding: "crlf",
  // With anything else in the index, git would see every file as changed.
  identityOf: ({ birthtimeNs }) => ({ ctimeNs: birthtimeNs, dev: 0n, ino: 0n, uid: 0n, gid: 0n }),
  cachesChangeTime: false,
  userId: () => undefined,
  replaceFile,
  isNullDevice: () => false,
  completeEnvironment,
  findGit,
  systemName: () => "Windows",
  programSuffixes: ["", ".exe"],
  startsScripts: false,
  shellFor,
  endProcessTree,
  hasSignals: false,
  hasServer: false,
};
