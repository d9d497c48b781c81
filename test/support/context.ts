import { join } from "node:path";
import { Pacer } from "../../src/base/pacer.js";

/** A context for calling the core directly inside a sandbox. What it is warned of collects in `warnings`. */
export function contextFor(sandbox, { cwd = ".", env = {} } = {}) {
  const warnings = [];
  return {
    cwd: join(sandbox.root, cwd),
    env: { ...sandbox.env, ...env },
    warn: (message) => warnings.push(message),
    pacer: new Pacer(),
    warnings,
  };
}
