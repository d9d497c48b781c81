import type { ByteString } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { Failure, isSystemFault } from "../base/errors.js";
import {
  linkTarget,
  lstatIfExists,
  readFileIfExists,
  realPathIfExists,
  statIfExists,
} from "../base/files.js";
import { isOverLimit } from "../base/whole-file.js";
import { absolutePath } from "../paths/absolute.js";
import { directoryAbove } from "../paths/directories.js";

/** Also for the other files that hold only a path or a name: `HEAD` and `commondir`. */
const LARGEST_GIT_FILE = 1 << 20;

/** Both are absolute, with symbolic links resolved. They differ in a linked worktree. */
export interface GitDirectory {
  readonly gitDir: ByteString;
  readonly commonDir: ByteString;
}

/** What cannot be looked at is no repository. A shortage of descriptors or a limit of ours says nothing either way. */
function unlessInaccessible<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (isSystemFault(error) || isOverLimit(error)) throw error;
    return undefined;
  }
}

function firstLineOf(path: ByteString): ByteString | undefined {
  return readFileIfExists(path, LARGEST_GIT_FILE)
    ?.toString("latin1")
    .replace(/(?<![\r\n])[\r\n]+$/, "");
}

function hasValidHead(path: ByteString): boolean {
  const head = `${path}/HEAD`;
  const stats = lstatIfExists(head);
  if (stats?.isSymbolicLink()) return linkTarget(head).startsWith("refs/");
  return stats?.isFile() === true && /^(?:ref:\s*refs\/|[0-9a-fA-F]{40})/.test(firstLineOf(head) ?? "");
}

/** With a context, the environment may place the common directory and the objects elsewhere. */
export function gitDirectoryAt(path: ByteString, context?: Context): GitDirectory | undefined {
  return unlessInaccessible(() => {
    if (!hasValidHead(path)) return undefined;
    const given = (name: string): ByteString | undefined => {
      const value = context?.env[name];
      return value && context && absolutePath(context.cwd, value);
    };
    const common = given("GIT_COMMON_DIR") || absolutePath(path, firstLineOf(`${path}/commondir`) ?? path);
    const objects = given("GIT_OBJECT_DIRECTORY") || `${common}/objects`;
    if (!statIfExists(objects)?.isDirectory() || !statIfExists(`${common}/refs`)?.isDirectory())
      return undefined;
    const gitDir = realPathIfExists(path) ?? path;
    return { gitDir, commonDir: common === path ? gitDir : (realPathIfExists(common) ?? common) };
  });
}

function followGitFile(path: ByteString, size: number, context: Context | undefined): GitDirectory {
  const fail = (summary: ByteString): never => {
    throw new Failure("NOT_A_REPOSITORY", summary, { path });
  };
  if (size > LARGEST_GIT_FILE) fail(`too large to be a .git file: '${path}'`);
  const line = firstLineOf(path) ?? "";
  if (!line.startsWith("gitdir: ")) fail(`invalid gitfile format: ${path}`);
  const target = absolutePath(
    directoryAbove(path),
    line.slice("gitdir: ".length) || fail(`no path in gitfile: ${path}`),
  );
  return gitDirectoryAt(target, context) ?? fail(`not a git repository: ${target}`);
}

/** `path` is a git directory, or a file that names one. A file that does not is a failure. */
export function gitDirectoryBehind(path: ByteString, context?: Context): GitDirectory | undefined {
  const stats = unlessInaccessible(() => statIfExists(path));
  if (stats === undefined) return undefined;
  return stats.isFile() ? followGitFile(path, stats.size, context) : gitDirectoryAt(path, context);
}
