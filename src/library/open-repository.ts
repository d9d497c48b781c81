import { type ByteString, fromText, toText } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { Pacer } from "../base/pacer.js";
import { rawEnvironment, rawWorkingDirectory } from "../base/process-strings.js";
import { enterDirectory } from "../paths/absolute.js";
import { withConfigOverride } from "../repository/config/overrides.js";
import { findRepository } from "../repository/discovery.js";
import { Workspace } from "../workspace/workspace.js";
import { bytesOf, refuseUnknown, withPublicErrors } from "./boundary.js";
import { diffFiles, explain, lsFiles } from "./queries.js";
import type { OpenOptions, PathInput, Repository } from "./types.js";
import { CallerError, updateIndex } from "./update-index.js";

function environmentOf({ env: given, config = {} }: OpenOptions): Environment {
  let env = given
    ? Object.fromEntries(Object.entries(given).map(([name, value]) => [name, value && fromText(value)]))
    : rawEnvironment();
  for (const [key, value] of Object.entries(config))
    env = withConfigOverride(env, fromText(key), fromText(String(value)));
  return env;
}

function open(path: ByteString, options: OpenOptions): Repository {
  const cwd = enterDirectory(path.startsWith("/") ? "/" : rawWorkingDirectory(), path);
  const env = environmentOf(options);
  const contextFor = (signal: AbortSignal | undefined): Context => {
    const pacer = new Pacer(signal);
    pacer.throwIfAborted();
    return { cwd, env, pacer, warn: (message) => options.onWarning?.(toText(message)) };
  };
  const call = <Options extends { signal?: AbortSignal }, T>(
    work: (workspace: Workspace, options: Options) => Promise<T>,
    given: Options,
  ): Promise<T> =>
    withPublicErrors(async () => {
      const context = contextFor(given.signal);
      // The caller gets its promise, and the chance to abort, before any file is read.
      await context.pacer.pause();
      return new Workspace({ ...findRepository(context), prefix: "" }).use((workspace) =>
        work(workspace, given),
      );
    });
  const { workTree, gitDir } = findRepository(contextFor(options.signal));
  return {
    workTree: workTree && toText(workTree),
    gitDir: toText(gitDir),
    diffFiles: (given = {}) => call(diffFiles, given),
    lsFiles: (given = {}) => call(lsFiles, given),
    explain: (given = {}) => call(explain, given),
    updateIndex: (change, given = {}) =>
      call((workspace) => {
        refuseUnknown(given, ["signal"]);
        return updateIndex(workspace, change);
      }, given).catch((error) => Promise.reject(error instanceof CallerError ? error.cause : error)),
  };
}

/** Finds the repository that git would use if started in `path`. */
export function openRepository(path: PathInput = ".", options: OpenOptions = {}): Promise<Repository> {
  return withPublicErrors(() => {
    refuseUnknown(options, ["env", "config", "onWarning", "signal"]);
    return open(bytesOf(path), options);
  });
}
