import { readFileSync } from "node:fs";
import { type ByteString, fromText, isUtf8 } from "./bytes.js";
import type { Environment } from "./context.js";
import { describeCause, Failure } from "./errors.js";
import { realPath } from "./files.js";
import { platform } from "./platform/current.js";
import { IS_DENO } from "./runtime.js";

/* Node decodes what it is started with as UTF-8, and loses other bytes. On Linux the kernel still has them. */

const LOST_BYTE = "\ufffd";

function kernelStrings(name: "cmdline" | "environ"): ByteString[] | undefined {
  try {
    return readFileSync(`/proc/self/${name}`, "latin1").split("\0").slice(0, -1);
  } catch {
    return undefined;
  }
}

export function rawArguments(): ByteString[] {
  const args = process.argv.slice(2);
  const isLossy = args.some((argument) => argument.includes(LOST_BYTE));
  return (isLossy ? kernelStrings("cmdline")?.slice(-args.length) : undefined) ?? args.map(fromText);
}

export function rawEnvironment(): Environment {
  const env: Record<string, ByteString> = {};
  for (const [name, value = ""] of Object.entries(process.env)) {
    const raw = value.includes(LOST_BYTE)
      ? kernelStrings("environ")?.find((pair) => pair.startsWith(`${name}=`))
      : undefined;
    env[name] = raw?.slice(name.length + 1) ?? fromText(value);
  }
  // Deno leaves such variables out, and without its `GIT_DIR` a command would act on another repository.
  for (const pair of (IS_DENO && kernelStrings("environ")) || []) {
    const at = pair.indexOf("=");
    if (!isUtf8(pair)) env[pair.slice(0, at)] ??= pair.slice(at + 1);
  }
  return platform.completeEnvironment(env);
}

export function rawWorkingDirectory(): ByteString {
  try {
    return realPath(".");
  } catch (cause) {
    throw new Failure("IO_ERROR", `Unable to read current working directory: ${describeCause(cause)}`, {
      cause,
    });
  }
}
