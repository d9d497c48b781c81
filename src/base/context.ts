import type { ByteString } from "./bytes.js";
import type { Pacer } from "./pacer.js";

export type Environment = Readonly<Record<string, ByteString | undefined>>;

/** All that the core knows of the process around it. It never looks at `process.cwd()` or `process.env`. */
export interface Context {
  /** Absolute, with symbolic links resolved. */
  readonly cwd: ByteString;
  readonly env: Environment;
  /** Takes a problem that does not stop the work. The command prints it as "<level>: <message>". */
  readonly warn: (message: ByteString, level?: "warning" | "error" | "hint") => void;
  readonly pacer: Pacer;
}
