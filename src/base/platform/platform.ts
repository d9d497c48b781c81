import type { BigIntStats } from "node:fs";
import type { ByteString } from "../bytes.js";
import type { Environment } from "../context.js";

/** Where the git on the `PATH` keeps its own files. */
export interface GitInstallation {
  /** What `%(prefix)` stands for. */
  readonly prefix: ByteString | undefined;
  /** The weakest first. */
  readonly configFiles: readonly ByteString[];
  readonly attributesFile: ByteString | undefined;
}

/** As `spawn` takes it. */
export interface Invocation {
  readonly program: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

/** The stat fields that git fills differently from one system to another. */
export type FileIdentity = Pick<BigIntStats, "ctimeNs" | "dev" | "ino" | "uid" | "gid">;

/** All that differs between operating systems. Inside tsgit, only "/" separates names. */
export interface Platform {
  /** Between the folders of `PATH` and its like. */
  readonly listSeparator: ":" | ";";
  /** With "/" for whatever else separates names. */
  withSlashes(path: ByteString): ByteString;
  /** Such as "/", "C:/" or "//server/share/". Empty unless the path is absolute. */
  rootOf(path: ByteString): ByteString;
  /** The absolute path that `path` means in the directory `base`. Undefined if it simply lies below `base`. */
  anchored(path: ByteString, base: ByteString): ByteString | undefined;
  /** Whether a file can have this path in a work tree. */
  allowsPath(path: ByteString): boolean;
  /** Names may come back from the file system decomposed, so `core.precomposeUnicode` counts. */
  readonly decomposesNames: boolean;
  /** The default of `core.protectHFS`. */
  readonly protectsHfs: boolean;
  /** What `core.eol=native` means. */
  readonly lineEnding: "lf" | "crlf";

  identityOf(stats: BigIntStats): FileIdentity;
  /** The ctime of that identity moves with every change. */
  readonly cachesChangeTime: boolean;
  /** Undefined where stat data does not tell who owns a file. */
  userId(): number | undefined;
  /** Renames over whatever is at `to`. Throws what `rename` throws. */
  replaceFile(from: ByteString, to: ByteString): void;
  /** False also where the number does not tell. */
  isNullDevice(device: number): boolean;

  /** The variables as git has them once it has started. */
  completeEnvironment(env: Environment): Environment;
  findGit(env: Environment): GitInstallation;
  /** As git writes it into the untracked cache. */
  systemName(): string;

  /** What may follow a hook's name in the name of its file. */
  readonly programSuffixes: readonly string[];
  /** The system itself can start a file that opens with `#!`. */
  readonly startsScripts: boolean;
  /** How to have a POSIX shell run the script. */
  shellFor(script: ByteString, env: Invocation["env"]): Invocation;
  /** Ends a process, and as far as possible those that it has started. */
  endProcessTree(pid: number): void;
  /** A process can die of a signal, so that its parent sees which. */
  readonly hasSignals: boolean;
  /** The server needs inotify and /proc. */
  readonly hasServer: boolean;
}
