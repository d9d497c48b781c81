import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "./root.mjs";

export const CLIENT = join(ROOT, `prebuilds/${process.platform}-${process.arch}/client/tsgit`);
const SOURCES = join(ROOT, "native/client");

/** Compiles the server's client with `$CC`. Returns whether that worked. */
export function compileClient({ output = CLIENT, flags = [], isQuiet = false } = {}) {
  const [compiler, ...compilerArguments] = (process.env.CC || "cc").split(" ");
  const options = ["-std=c11", "-O2", "-Wall", "-Wextra", "-D_GNU_SOURCE", "-D_FILE_OFFSET_BITS=64"];
  const sources = readdirSync(SOURCES).filter((name) => name.endsWith(".c"));
  const temporary = `${output}.${process.pid}`;
  mkdirSync(dirname(output), { recursive: true });
  const { status } = spawnSync(
    compiler,
    [...compilerArguments, ...options, ...flags, ...sources, "-o", temporary],
    {
      cwd: SOURCES,
      stdio: isQuiet ? "ignore" : ["ignore", 2, 2],
    },
  );
  if (status === 0) renameSync(temporary, output);
  return status === 0;
}

/** Optional, like the addon. A static program starts sooner, but not every system has the library for it. */
export function buildClient() {
  if (process.platform !== "linux") return;
  const strict = process.env.TSGIT_STRICT_BUILD === "1";
  const flags = strict ? ["-Werror"] : [];
  const isBuilt =
    compileClient({ flags: [...flags, "-static", "-s"], isQuiet: true }) || compileClient({ flags });
  if (strict && !isBuilt) throw new Error("the server's client was not built");
}
