import type { ByteString } from "../base/bytes.js";
import type { ProgramOptions } from "../base/subprocess.js";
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
  return { cwd: workTree ?? context.cwd, env, inherited: context.lendDescriptors?.() };
}
