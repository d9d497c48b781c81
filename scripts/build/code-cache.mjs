// Run as a program, this uses one bundle on a scratch repository and saves what V8 compiled for it.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const THIS_FILE = fileURLToPath(import.meta.url);

/** Loads the bundle that this process's arguments pick, without running it. */
const loadBundle = () => createRequire(import.meta.url)("../../bin/tsgit.cjs");

/** Those that get a bundle of their own, as the catalogue in the bundle of all commands says. */
export function commandsWithWarmUp() {
  const { COMMANDS } = loadBundle().cli;
  return Object.keys(COMMANDS).filter((name) => COMMANDS[name].warmUp);
}

/** For the bundle that has every command. */
const ALL = "all";

function createScratchRepository() {
  const root = fs.mkdtempSync(join(tmpdir(), "tsgit-build-"));
  for (const folder of [".git/objects", ".git/refs", "a"])
    fs.mkdirSync(join(root, folder), { recursive: true });
  fs.writeFileSync(join(root, ".git/HEAD"), "ref: refs/heads/main\n");
  fs.writeFileSync(join(root, ".git/config"), "[core]\n\trepositoryformatversion = 0\n\tbare = false\n");
  fs.writeFileSync(join(root, ".gitignore"), "*.o\n/build/\n");
  fs.writeFileSync(join(root, "a/file"), "content\n");
  fs.writeFileSync(join(root, "untracked"), "");
  return root;
}

async function warmUpAndSave(name) {
  const { cli, script, cachePath } = loadBundle();
  for (const command of name === ALL ? commandsWithWarmUp() : [name]) {
    for (const args of cli.COMMANDS[command].warmUp) {
      await cli.runCommandLine([command, ...args.split(" ").filter(Boolean)], cli.THIS_PROCESS);
      fs.appendFileSync("a/file", "more\n");
    }
  }
  const cache = script.createCachedData();
  fs.writeFileSync(`${cachePath}.new`, Buffer.concat([cache, cache]));
  fs.renameSync(`${cachePath}.new`, cachePath);
}

/** Optional, like the addon: a failure costs a few milliseconds at each start. */
export function buildCodeCache() {
  const cwd = createScratchRepository();
  // A bare environment, so that no repository or config of the caller's is touched.
  const env = { HOME: cwd, GIT_CONFIG_NOSYSTEM: "1" };
  const warmUp = (command) =>
    spawnSync(process.execPath, [THIS_FILE, command], { cwd, env, stdio: ["ignore", "ignore", 2] });
  const succeeded = [...commandsWithWarmUp(), ALL].every((command) => warmUp(command).status === 0);
  fs.rmSync(cwd, { recursive: true });
  if (!succeeded) console.error("tsgit: no code cache was made; the command will start a little slower");
}

if (process.argv[1] === THIS_FILE) await warmUpAndSave(process.argv[2]);
