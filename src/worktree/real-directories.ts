import { lstatSync } from "node:fs";
import { type ByteString, osPathIn } from "../base/bytes.js";
import { ioFailure, isMissing, isSystemFault } from "../base/errors.js";
import { lstatIfReachable } from "../base/files.js";

/** A directory on the way to a path that is no real directory. */
export interface Obstacle {
  /** With its closing slash. */
  readonly directory: ByteString;
  readonly isSymlink: boolean;
}

/** Keeps paths from being followed through symbolic links. Each directory is looked at once. */
export class RealDirectories {
  private readonly obstacles = new Map<ByteString, Obstacle | undefined>([["", undefined]]);
  private lastReal: ByteString = "";

  constructor(private readonly workTree: ByteString) {}

  obstacleTo(path: ByteString): Obstacle | undefined {
    const length = path.lastIndexOf("/") + 1;
    if (length === this.lastReal.length && path.startsWith(this.lastReal)) return undefined;
    const parent = path.slice(0, length);
    let obstacle = this.obstacles.get(parent);
    if (!this.obstacles.has(parent)) {
      for (let end = 0; obstacle === undefined && end < length; ) {
        end = path.indexOf("/", end) + 1;
        obstacle = this.inspect(path.slice(0, end));
      }
    }
    if (obstacle === undefined) this.lastReal = parent;
    return obstacle;
  }

  /** Whether anything can be seen at a path that has no obstacle. False does not prove that nothing is there. */
  exists(path: ByteString): boolean {
    return lstatIfReachable(`${this.workTree}/${path}`) !== undefined;
  }

  private inspect(directory: ByteString): Obstacle | undefined {
    if (this.obstacles.has(directory)) return this.obstacles.get(directory);
    let obstacle: Obstacle | undefined;
    try {
      const stats = lstatSync(osPathIn(this.workTree, directory.slice(0, -1)), {
        throwIfNoEntry: false,
      });
      if (!stats?.isDirectory()) obstacle = { directory, isSymlink: stats?.isSymbolicLink() ?? false };
    } catch (error) {
      if (isSystemFault(error)) throw ioFailure("unable to stat", directory, error);
      // Any other error will meet the caller again on the path itself, where it can be reported.
      if (isMissing(error)) obstacle = { directory, isSymlink: false };
    }
    this.obstacles.set(directory, obstacle);
    return obstacle;
  }
}
