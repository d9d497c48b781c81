import { join } from "node:path";
import { compile, IS_STRICT } from "./compile.mjs";
import { ROOT } from "./root.mjs";

export const CLIENT = join(ROOT, `prebuilds/${process.platform}-${process.arch}/client/tsgit`);

/** Compiles the server's client. Takes the options of `compile`. */
export function compileClient({ output = CLIENT, flags = [], ...options } = {}) {
  return compile(join(ROOT, "native/client"), { ...options, output, flags });
}

/** A static program starts sooner, but not every system has the library for it. */
export function buildClient() {
  if (process.platform !== "linux") return;
  const flags = IS_STRICT ? ["-Werror"] : [];
  if (compileClient({ flags: [...flags, "-static", "-s"], isQuiet: true }) === undefined) return;
  const problem = compileClient({ flags });
  if (IS_STRICT && problem) throw new Error(`the server's client was not built: ${problem}`);
}
