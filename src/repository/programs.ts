import { accessSync, constants, existsSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { exitCodeOf, type ProgramOptions, startProgram } from "../base/subprocess.js";
import { absolutePath } from "../paths/absolute.js";
import type { Repository } from "./repository.js";

/** Hooks and filters run at the top of the work tree, so the variables that name places become absolute. */
export function programOptions(repository: Repository): Omit<ProgramOptions, "stdio"> {
  const { context, gitDir, commonDir, workTree, prefix, indexPath, objectDirectory } = repository;
  const env: Record<string, ByteString | undefined> = { ...context.env, GIT_PREFIX: prefix };
  const places = {
    GIT_COMMON_DIR: commonDir,
    GIT_INDEX_FILE: indexPath,
    GIT_OBJECT_DIRECTORY: objectDirectory,
    GIT_WORK_TREE: workTree,
  };
  for (const [name, path] of Object.entries(places)) env[name] &&= path;
  if (env.GIT_DIR !== undefined || gitDir !== `${workTree}/.git`) env.GIT_DIR = gitDir;
  return { cwd: workTree ?? context.cwd, env };
}

function isExecutable(path: ByteString): boolean {
  try {
    accessSync(osPath(path), constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** For a hook that only hears of something done: its exit code changes nothing. */
export async function runHook(
  repository: Repository,
  name: string,
  args: readonly ByteString[],
): Promise<void> {
  const { config, context, commonDir, workTree } = repository;
  const path = absolutePath(
    workTree ?? context.cwd,
    `${config.path("core.hookspath") ?? `${commonDir}/hooks`}/${name}`,
  );
  if (!existsSync(osPath(path))) return;
  if (isExecutable(path)) {
    await exitCodeOf(
      startProgram([path, ...args], { ...programOptions(repository), stdio: ["ignore", 2, 2] }),
    );
  } else if (config.boolean("advice.ignoredhook") !== false) {
    context.warn(`The '${path}' hook was ignored because it's not set as executable.`, "hint");
  }
}
