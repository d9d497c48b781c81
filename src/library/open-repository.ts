import { type ByteString, fromText, toText } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { adoptAddon, loadNative } from "../base/native.js";
import { Pacer } from "../base/pacer.js";
import { platform } from "../base/platform/current.js";
import { rawEnvironment, rawWorkingDirectory } from "../base/process-strings.js";
import { enterDirectory, isAbsolute } from "../paths/absolute.js";
import { withConfigOverride } from "../repository/config/overrides.js";
import { findRepository } from "../repository/discovery.js";
import { reopener } from "../repository/reopen.js";
import type { Repository as CoreRepository } from "../repository/repository.js";
import { Workspace } from "../workspace/workspace.js";
import { type Call, CallerError, withPublicErrors } from "./boundary.js";
import { branch, diffFiles, diffIndex, status } from "./change-calls.js";
import { fingerprint, hashFiles, readBlob } from "./content-calls.js";
import { explain, isIgnored, lsFiles } from "./listing-calls.js";
import { aFunction, aPath, aSignal, aText, type Reader, readOptions, recordOf } from "./read-arguments.js";
import type { OpenOptions, PathInput, Repository } from "./types.js";
import { updateIndex } from "./update-index.js";

const aVariable: Reader<ByteString | undefined> = (value, name) =>
  value === undefined || value === null ? undefined : aText(value, name);

const aSetting: Reader<ByteString> = (value, name) =>
  aText(typeof value === "number" || typeof value === "boolean" ? String(value) : value, name);

/** An absolute path works even if the current directory has been deleted. */
function enter(path: ByteString): ByteString {
  return enterDirectory(isAbsolute(path) ? path : rawWorkingDirectory(), path);
}

function open(path: ByteString, given: unknown): Repository {
  const options = readOptions(given, {
    env: recordOf(aVariable),
    config: recordOf(aSetting),
    onWarning: aFunction,
    signal: aSignal,
    addonDirectory: aPath,
  });
  const cwd = enter(path);
  if (options.addonDirectory !== undefined) adoptAddon(enter(options.addonDirectory));
  let env: Environment = options.env
    ? platform.completeEnvironment(Object.fromEntries(options.env))
    : rawEnvironment();
  for (const [key, value] of options.config ?? []) env = withConfigOverride(env, fromText(key), value);
  const warn = (message: ByteString): void => {
    try {
      options.onWarning?.(toText(message));
    } catch (cause) {
      throw new CallerError("", { cause });
    }
  };
  const contextFor = (signal: AbortSignal | undefined): Context => {
    const pacer = new Pacer(signal);
    pacer.throwIfAborted();
    return { cwd, env, pacer, warn };
  };
  const opened = findRepository(contextFor(options.signal));
  const reopen = reopener(opened);
  // The library's paths start at the top, wherever the repository was opened.
  const locate = (context: Context): CoreRepository => {
    const repository = reopen(context);
    return { ...repository, prefix: "", composesUserPaths: repository.composesNames };
  };
  const offer =
    <Args extends unknown[], T>(prepare: (...args: Args) => Call<T>) =>
    (...args: Args): Promise<T> =>
      withPublicErrors(async () => {
        const { signal, run } = prepare(...args);
        const context = contextFor(signal);
        // The caller gets its promise, and the chance to abort, before any file is read.
        await context.pacer.pause();
        return new Workspace(locate(context)).use(run);
      });
  const { workTree, gitDir } = opened;
  return {
    workTree: workTree && toText(workTree),
    gitDir: toText(gitDir),
    get scan() {
      return loadNative(env) ? "native" : "typescript";
    },
    diffFiles: offer(diffFiles),
    diffIndex: offer(diffIndex),
    status: offer(status),
    branch: offer(branch),
    lsFiles: offer(lsFiles),
    fingerprint: offer(fingerprint),
    hashFiles: offer(hashFiles),
    readBlob: offer(readBlob),
    isIgnored: offer(isIgnored) as Repository["isIgnored"],
    explain: offer(explain),
    updateIndex: offer(updateIndex),
    watch: (given) =>
      withPublicErrors(async () => {
        const context = contextFor(readOptions(given, { signal: aSignal }).signal);
        return (await import("./watch.js")).watch(context, locate);
      }),
  };
}

/** Finds the repository that git would use if started in `path`. */
export function openRepository(path: PathInput = ".", options: OpenOptions = {}): Promise<Repository> {
  return withPublicErrors(() => open(aPath(path, "the path"), options));
}
