import type { Environment } from "./context.js";
import { platform } from "./platform/current.js";
import type { GitInstallation } from "./platform/platform.js";

const found = new WeakMap<Environment, GitInstallation>();

/** Found from where `git` lies on the `PATH`, without running it, and once for each environment. */
export function gitInstallation(env: Environment): GitInstallation {
  const installation = found.get(env) ?? platform.findGit(env);
  found.set(env, installation);
  return installation;
}
