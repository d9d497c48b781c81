import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { compile, IS_STRICT } from "./compile.mjs";
import { ROOT } from "./root.mjs";

export const ADDON = join(ROOT, `prebuilds/${process.platform}-${process.arch}/tsgit.node`);

/** A release has this beside each addon for Linux, and the loader tries it second. */
export const forMusl = (addon) => addon.replace(/\.node$/, "-musl.node");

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

/** Takes the options of `compile`, and the `platform` that the compiler builds for. */
export function compileAddon({ output = ADDON, flags = [], platform = process.platform, ...options } = {}) {
  const headers = findHeaders();
  if (headers === undefined) return "the Node-API headers were not found";
  // Node unloads an addon with the last worker that used it, but the addon's exit handler must stay in memory.
  // No code refers to the mark, or to what glibc-only.c names, so a linker must not drop what is unused.
  const linking =
    platform === "darwin" ? ["-undefined", "dynamic_lookup"] : ["-Wl,-z,nodelete", "-Wl,--no-gc-sections"];
  const library = ["-shared", "-fPIC", "-fvisibility=hidden", "-pthread", ...linking];
  // Node-API dictates the parameters of callbacks.
  const nodeApi = ["-isystem", headers, "-Wno-unused-parameter"];
  return compile(join(ROOT, "native"), {
    ...options,
    output,
    flags: [...library, ...nodeApi, `-DADDON_MARK="${addonMark()}"`, ...flags],
  });
}

/** Whether the file was made from the sources as they are now. */
export const hasCurrentMark = (file) => readFileSync(file).includes(addonMark());

function loads(file) {
  try {
    process.dlopen({ exports: {} }, file);
    return true;
  } catch {
    return false;
  }
}

export function buildAddon() {
  // It is written for POSIX systems.
  if (process.platform === "win32") return;
  const problem = compileAddon({ flags: IS_STRICT ? ["-Werror"] : [] });
  if (problem === undefined) return;
  // One that was made from other sources would not fit the rest of the build.
  if (existsSync(ADDON) && !hasCurrentMark(ADDON)) rmSync(ADDON);
  if (IS_STRICT) throw new Error(`the native addon was not built: ${problem}`);
  const outcome = [ADDON, forMusl(ADDON)].some(loads)
    ? "the addon that is already there stays in use"
    : "the slower TypeScript scan will be used";
  console.error(`tsgit: ${problem}; ${outcome}`);
}
