import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "./root.mjs";

export const ADDON = join(ROOT, `prebuilds/${process.platform}-${process.arch}/tsgit.node`);

function findHeaders() {
  const prefixes = [join(dirname(process.execPath), ".."), process.env.npm_config_nodedir ?? "/usr"];
  const folders = [
    join(ROOT, "node_modules/node-api-headers/include"),
    ...prefixes.map((prefix) => join(prefix, "include/node")),
  ];
  return folders.find((folder) => existsSync(join(folder, "node_api.h")));
}

/** The same on every machine that compiles these sources. */
export function addonMark() {
  const hash = createHash("sha256");
  const names = readdirSync(join(ROOT, "native")).filter((name) => /\.[ch]$/.test(name));
  for (const name of names.sort()) hash.update(readFileSync(join(ROOT, "native", name)));
  return `tsgit-addon-${hash.digest("hex")}`;
}

/** Compiles `native/` with `$CC`. Returns why that failed, or undefined. */
export function compileAddon({ output = ADDON, flags = [] } = {}) {
  const headers = findHeaders();
  if (headers === undefined) return "the Node-API headers were not found";
  const sources = readdirSync(join(ROOT, "native")).filter((name) => name.endsWith(".c"));
  const [compiler, ...compilerArguments] = (process.env.CC || "cc").split(" ");
  // Node unloads an addon with the last worker that used it, but the addon's exit handler must stay in memory.
  const linking =
    process.platform === "darwin"
      ? ["-bundle", "-undefined", "dynamic_lookup"]
      : ["-shared", "-Wl,-z,nodelete"];
  const options = ["-std=c11", "-O2", "-fPIC", "-fvisibility=hidden", "-pthread"];
  // Node-API dictates the parameters of callbacks.
  const warnings = ["-Wall", "-Wextra", "-Wno-unused-parameter"];
  // A running process may have the old file mapped, so the new one is renamed over it.
  const temporary = `${output}.${process.pid}`;
  mkdirSync(dirname(output), { recursive: true });
  const result = spawnSync(
    compiler,
    [
      ...compilerArguments,
      ...options,
      ...warnings,
      ...linking,
      ...flags,
      "-D_GNU_SOURCE",
      "-D_FILE_OFFSET_BITS=64",
      `-DADDON_MARK="${addonMark()}"`,
      "-isystem",
      headers,
      ...sources,
      "-o",
      temporary,
    ],
    { cwd: join(ROOT, "native"), stdio: ["ignore", 2, 2] },
  );
  if (result.status !== 0) return result.error ? `no C compiler (${compiler})` : "the C compiler failed";
  renameSync(temporary, output);
  return undefined;
}

/** The addon is optional, except under `TSGIT_STRICT_BUILD=1`, where even a warning fails the build. */
export function buildAddon() {
  // It is written for POSIX systems.
  if (process.platform === "win32") return;
  const strict = process.env.TSGIT_STRICT_BUILD === "1";
  const problem = compileAddon({ flags: strict ? ["-Werror"] : [] });
  if (problem === undefined) return;
  if (strict) throw new Error(`the native addon was not built: ${problem}`);
  console.error(`tsgit: ${problem}; the slower TypeScript scan will be used`);
}
