import type { ByteString } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { isExecutable, statIfExists } from "../../base/files.js";
import { gitInstallation } from "../../base/git-installation.js";
import { readWholeFile } from "../../base/whole-file.js";
import { LruMap } from "../../live/lru-map.js";
import { absolutePath } from "../../paths/absolute.js";
import { handOver } from "./hand-over.js";

/* What can be told of the real git without running it: its program holds its version, and the path of its config. */

const OLDEST_MINOR_VERSION = 39;
const MOST_KEPT = 16;

interface GitProgram {
  /** Of git 2. It is 0 for a program that is no such git. */
  readonly minorVersion: number;
  /** Absolute, or from the installation's prefix. */
  readonly systemConfig: ByteString;
}

/** By the stat data of the file. */
const programs = new LruMap<GitProgram>(MOST_KEPT);

function readProgram(path: ByteString): GitProgram {
  const text = readWholeFile(path).toString("latin1");
  // This is the name that git gives itself on the network.
  const version = text.startsWith("\x7fELF") ? /git\/2\.(\d+)\.\d/.exec(text)?.[1] : undefined;
  const end = text.indexOf("etc/gitconfig\0") + "etc/gitconfig".length;
  return {
    minorVersion: Number(version ?? 0),
    // A slice of a string would keep all of it in memory.
    systemConfig: version ? structuredClone(text.slice(text.lastIndexOf("\0", end - 1) + 1, end)) : "",
  };
}

/** The first `git` on the `PATH`, which no longer has the client's folder. */
function findProgram(cwd: ByteString, { PATH = "" }: Environment): { path: ByteString; stamp: string } {
  for (const folder of PATH.split(":")) {
    const path = absolutePath(cwd, `${folder || "."}/git`);
    const stats = statIfExists(path);
    if (stats?.isFile() && isExecutable(path))
      return { path, stamp: [stats.dev, stats.ino, stats.size, stats.ctimeMs].join() };
  }
  return handOver("there is no git on the PATH");
}

export function requireKnownGit(cwd: ByteString, env: Environment, beforeLongWork: () => void): void {
  const { path, stamp } = findProgram(cwd, env);
  if (programs.get(stamp) === undefined) beforeLongWork();
  const { minorVersion, systemConfig } = programs.get(stamp) ?? programs.set(stamp, readProgram(path));
  if (minorVersion < OLDEST_MINOR_VERSION)
    handOver(`the real git is a wrapper, or is not git 2.${OLDEST_MINOR_VERSION} or a later git 2`);
  const { prefix = "/", configFiles } = gitInstallation(env);
  if (absolutePath(prefix, systemConfig) !== configFiles[0])
    handOver("the real git keeps its system-wide config in an unusual place");
}
