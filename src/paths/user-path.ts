import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { realPathIfExists } from "../base/files.js";
import { platform } from "../base/platform/current.js";
import { absolutePath } from "./absolute.js";
import { directoryAbove, withoutClosingSlash } from "./directories.js";
import { precomposed } from "./precompose.js";

/** Where the user stands. */
export interface UserLocation {
  /** The current directory within the work tree: "" at the top, else with a closing slash. */
  readonly prefix: ByteString;
  /** Absolute, with symbolic links resolved. Undefined in a bare repository. */
  readonly workTree: ByteString | undefined;
  /** Named in messages when there is no work tree. */
  readonly gitDir?: ByteString;
  /** Paths are to be precomposed. The command does that to all its arguments instead, and not to its input. */
  readonly composesUserPaths?: boolean;
}

export interface LocatedPath {
  readonly path: ByteString;
  /** How many of its leading bytes come from the prefix, and not from what the user typed. */
  readonly inherited: number;
}

const NEEDS_NORMALIZING = /(?:^|\/)\.\.?(?:\/|$)|\/\//;

/** Follows `relative` from `prefix` by its text alone. Undefined if it climbs above the start of `prefix`. */
function normalize(prefix: ByteString, relative: ByteString): LocatedPath | undefined {
  const names = prefix.split("/").slice(0, -1);
  let inheritedNames = names.length;
  let endsInName = false;
  for (const name of relative.split("/")) {
    endsInName = name !== "" && name !== "." && name !== "..";
    if (endsInName) names.push(name);
    else if (name === ".." && names.pop() === undefined) return undefined;
    inheritedNames = Math.min(inheritedNames, names.length);
  }
  const inherited = names.slice(0, inheritedNames).reduce((length, name) => length + name.length + 1, 0);
  return { path: (endsInName ? names : [...names, ""]).join("/"), inherited };
}

/** What follows the work tree in a normalized absolute path, which may reach it through symbolic links. */
function partInside(workTree: ByteString, absolute: ByteString): ByteString | undefined {
  const closed = `${absolute}/`;
  const top = absolutePath(workTree, "");
  if (closed.startsWith(top)) return absolute.slice(top.length);
  for (
    let slash = closed.indexOf("/", platform.rootOf(absolute).length);
    slash >= 0;
    slash = closed.indexOf("/", slash + 1)
  ) {
    const real = realPathIfExists(closed.slice(0, slash));
    if (real === undefined) break;
    if (real === workTree) return absolute.slice(slash + 1);
  }
  return undefined;
}

/** Undefined if the argument leads out of the work tree. */
export function locateUserPath(typed: ByteString, location: UserLocation): LocatedPath | undefined {
  const { prefix, workTree } = location;
  const argument = platform.withSlashes(location.composesUserPaths ? precomposed(typed) : typed);
  const absolute = platform.anchored(argument, `${workTree}/${prefix}`);
  if (absolute === undefined) {
    if (NEEDS_NORMALIZING.test(argument)) return normalize(prefix, argument);
    return { path: prefix + argument, inherited: prefix.length };
  }
  const root = platform.rootOf(absolute);
  const fromRoot = normalize("", absolute.slice(root.length));
  if (fromRoot === undefined || workTree === undefined) return undefined;
  const path = partInside(workTree, root + fromRoot.path);
  return path === undefined ? undefined : { path, inherited: 0 };
}

/** `lead` goes ahead of the message. */
export function outsideRepository(argument: ByteString, location: UserLocation, lead = ""): Failure {
  const top = location.workTree ?? location.gitDir;
  const where = top === undefined ? "" : ` at '${top}'`;
  return new Failure("INVALID_PATH", `${lead}'${argument}' is outside repository${where}`, {
    path: argument,
  });
}

/** A command-line path as a path from the top of the work tree. `dir/` and `dir/.` keep a closing slash. */
export function resolveUserPath(argument: ByteString, location: UserLocation): ByteString {
  const located = locateUserPath(argument, location);
  if (located === undefined) throw outsideRepository(argument, location);
  return located.path;
}

/** Like `resolveUserPath`, without a closing slash: "" is the top. An empty argument is more likely a mistake. */
export function resolveUserDirectory(argument: ByteString, location: UserLocation): ByteString {
  if (argument === "")
    throw new Failure("INVALID_PATH", "empty string is not a valid path. please use . instead");
  return withoutClosingSlash(resolveUserPath(argument, location));
}

/** How someone standing in `prefix` writes the work-tree path. */
export function relativeToPrefix(path: ByteString, prefix: ByteString): ByteString {
  let shared = prefix;
  let climb = "";
  while (!path.startsWith(shared)) {
    if (shared === `${path}/`) return climb || "./";
    shared = directoryAbove(shared);
    climb += "../";
  }
  return climb + path.slice(shared.length) || "./";
}
