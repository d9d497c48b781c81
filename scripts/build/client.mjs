import { copyFileSync, mkdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { compile, IS_STRICT } from "./compile.mjs";
import { ROOT } from "./root.mjs";

export const CLIENT = join(ROOT, `prebuilds/${process.platform}-${process.arch}/client/tsgit`);

/** Where a client's copy under the name git lies: in a folder that holds nothing else. */
export const namedGit = (client) => join(client, "../../as-git/git");

/** It is a copy, since npm packs no links. The old one may be running, and a half-written one must never run. */
function copyAsGit(client) {
  const temporary = `${client}.${process.pid}`;
  mkdirSync(dirname(namedGit(client)), { recursive: true });
  copyFileSync(client, temporary);
  renameSync(temporary, namedGit(client));
}

/** Compiles the server's client, under both of its names. Takes the options of `compile`. */
export function compileClient({ output = CLIENT, flags = [], ...options } = {}) {
  const problem = compile(join(ROOT, "native/client"), { ...options, output, flags });
  if (problem === undefined) copyAsGit(output);
  return problem;
}

/** A static program starts sooner, but not every system has the library for it. */
export function buildClient() {
  if (process.platform !== "linux") return;
  const flags = IS_STRICT ? ["-Werror"] : [];
  if (compileClient({ flags: [...flags, "-static", "-s"], isQuiet: true }) === undefined) return;
  const problem = compileClient({ flags });
  if (IS_STRICT && problem) throw new Error(`the server's client was not built: ${problem}`);
}
