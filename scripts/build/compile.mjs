import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, renameSync } from "node:fs";
import { dirname } from "node:path";

/** The addon and the client are optional, except under `TSGIT_STRICT_BUILD=1`, where even a warning fails the build. */
export const IS_STRICT = process.env.TSGIT_STRICT_BUILD === "1";

const LANGUAGE = ["-std=c11", "-O2", "-Wall", "-Wextra", "-D_GNU_SOURCE", "-D_FILE_OFFSET_BITS=64"];

/** Compiles the C files of `folder`, with `$CC` unless told otherwise. Returns why that failed, or undefined. */
export function compile(
  folder,
  { output, flags, compiler = (process.env.CC || "cc").split(" "), isQuiet = false },
) {
  const [program, ...ownArguments] = compiler;
  const sources = readdirSync(folder).filter((name) => name.endsWith(".c"));
  // A running process may have the old file mapped, so the new one is renamed over it.
  const temporary = `${output}.${process.pid}`;
  mkdirSync(dirname(output), { recursive: true });
  const { status, error } = spawnSync(
    program,
    [...ownArguments, ...LANGUAGE, ...flags, ...sources.sort(), "-o", temporary],
    {
      cwd: folder,
      stdio: isQuiet ? "ignore" : ["ignore", 2, 2],
    },
  );
  if (status !== 0) return error ? `no C compiler (${program})` : "the C compiler failed";
  renameSync(temporary, output);
  return undefined;
}
