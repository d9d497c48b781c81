// `npm install --global <git URL>` prepares a temporary clone with a second npm that inherits `--global`.
// That one installs no tools, and links the clone into the global folder. This undoes both.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { ROOT } from "./root.mjs";

export function ensureTools() {
  const npm = process.env.npm_execpath;
  if (npm === undefined || existsSync(join(ROOT, "node_modules/esbuild"))) return;
  const args = [npm, "ci", "--global=false", "--include=dev", "--ignore-scripts", `--prefix=${ROOT}`];
  execFileSync(process.execPath, args, { cwd: ROOT, stdio: ["ignore", 2, 2] });
}

/** Otherwise the package is unpacked through the link, and is deleted with the clone. */
export function unlinkTemporaryClone() {
  const { npm_config_global: isGlobal, npm_config_global_prefix: prefix = "" } = process.env;
  const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules/tsgit");
  if (isGlobal !== "true" || !basename(ROOT).startsWith("git-clone")) return;
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync(ROOT)) return;
  unlinkSync(installed);
  mkdirSync(installed);
}
