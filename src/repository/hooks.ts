import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { exists, isExecutable } from "../base/files.js";
import { platform } from "../base/platform/current.js";
import { shellCommand, startProgram, waitForProgram } from "../base/subprocess.js";
import { absolutePath, isAbsolute } from "../paths/absolute.js";
import type { Config } from "./config/config.js";
import { requireTrustedProgram } from "./program-trust.js";
import { programOptions } from "./programs.js";
import type { Repository } from "./repository.js";

/** A hook file, or a shell command from the config. */
export type Hook = { readonly file: ByteString } | { readonly command: ByteString };

/** The names that `hook.<name>.event` ties to the event, in the order in which it last did. */
function namesFor(config: Config, event: string): ByteString[] {
  const names = new Set<ByteString>();
  for (const { key, value } of config.entries) {
    const name = key.startsWith("hook.") ? /^hook\.(.+)\.event$/s.exec(key)?.[1] : undefined;
    if (name === undefined) continue;
    if (value === null) throw new Failure("INVALID_CONFIG", `missing value for '${key}'`);
    if (value === "" || value === event) names.delete(name);
    if (value === event) names.add(name);
  }
  return [...names];
}

function configuredHooks(repository: Repository, event: string): Hook[] {
  const { config } = repository;
  const isEnabled = (name: ByteString): boolean => config.boolean(`hook.${name}.enabled`) ?? true;
  return (isEnabled(event) ? namesFor(config, event) : []).filter(isEnabled).map((name) => {
    const command = config.string(`hook.${name}.command`);
    if (command === undefined)
      throw new Failure(
        "INVALID_CONFIG",
        `'hook.${name}.command' must be configured or 'hook.${name}.event' must be removed`,
      );
    requireTrustedProgram(
      repository,
      `'hook.${name}.command'`,
      (outer) => outer.raw(`hook.${name}.command`) === command && namesFor(outer, event).includes(name),
    );
    return { command };
  });
}

function hookFiles(repository: Repository, event: string): Hook[] {
  const { config, context, commonDir, workTree } = repository;
  const folder = config.path("core.hookspath") ?? `${commonDir}/hooks`;
  const file = platform.programSuffixes
    .map((suffix) => absolutePath(workTree ?? context.cwd, `${folder}/${event}${suffix}`))
    .find(exists);
  if (file === undefined) return [];
  // A relative folder lies in the work tree, whoever names it.
  const isUsersOwn = (outer: Config): boolean =>
    isAbsolute(folder) && outer.path("core.hookspath") === folder;
  requireTrustedProgram(repository, `the hook '${file}'`, isUsersOwn);
  if (isExecutable(file)) return [{ file }];
  if (config.boolean("advice.ignoredhook") !== false)
    context.warn(`The '${file}' hook was ignored because it's not set as executable.`, "hint");
  return [];
}

/** In the order to run them. */
export function findHooks(repository: Repository, event: string): Hook[] {
  return [...configuredHooks(repository, event), ...hookFiles(repository, event)];
}

/** For hooks that only hear of something done: their exit codes change nothing. */
export async function runHooks(
  repository: Repository,
  hooks: readonly Hook[],
  args: readonly ByteString[],
): Promise<void> {
  const { pacer } = repository.context;
  for (const hook of hooks) {
    const argv = "file" in hook ? [hook.file, ...args] : shellCommand(hook.command, args);
    const options = programOptions(repository);
    const stderr = options.inherited?.[2] ?? 2;
    await waitForProgram(startProgram(argv, { ...options, stdio: ["ignore", stderr, stderr] }), pacer);
  }
}
