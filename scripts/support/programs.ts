import { spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../../src/base/package-files.js";

export const GIT = ["git"];
export const TSGIT = [process.execPath, packageFile("bin/tsgit.cjs")];

/** No config of this machine applies. NODE_EXTRA_CA_CERTS, which doubles Node's start-up, is left out too. */
export const ISOLATED_ENV = {
  PATH: process.env.PATH,
  LC_ALL: "C",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: "/dev/null",
};

export interface RunOptions {
  cwd: string;
  env?: Record<string, string | undefined>;
  input?: string | Buffer;
}

/** Output comes back as one character a byte. */
export function run([program, ...args]: readonly string[], { cwd, env, input = "" }: RunOptions) {
  const bytes = typeof input === "string" ? Buffer.from(input, "latin1") : input;
  return spawnSync(program, args, {
    cwd,
    env: { ...ISOLATED_ENV, ...env },
    input: bytes,
    encoding: "latin1",
    maxBuffer: 2 ** 31,
  });
}

/** The output of a program that must succeed. */
export function output(argv: readonly string[], options: RunOptions): string {
  const { status, stdout, stderr, error } = run(argv, options);
  if (status !== 0) throw new Error(`${argv.join(" ")} failed: ${error ?? stderr}`);
  return stdout;
}

/** Lends `use` an empty folder. */
export async function inScratchFolder<T>(use: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "tsgit-")));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
