// Run as a program, this uses one bundle on a scratch repository and saves what V8 compiled for it.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const THIS_FILE = fileURLToPath(import.meta.url);

/** The empty tree, since the scratch repository has no commit. */
const TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

/** In this order, since the first makes the index. */
const WARM_UP = {
  "update-index": [["--add", "a/file", ".gitignore"], ["a/file"], ["-q", "--refresh"]],
  "diff-files": [[], ["--name-only", "--", "a"], ["--quiet"]],
  "ls-files": [[], ["-m"], ["-o", "--exclude-standard"]],
  "diff-index": [[TREE], ["--cached", "--quiet", TREE]],
  status: [[], ["--porcelain=v2", "-z"], ["--quiet"]],
  fingerprint: [[], ["a"]],
};

export const TIMED_COMMANDS = Object.keys(WARM_UP);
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
  const { cli, script, cachePath } = createRequire(import.meta.url)("../../bin/tsgit.cjs");
  for (const command of name === ALL ? TIMED_COMMANDS : [name]) {
    for (const args of WARM_UP[command]) {
      await cli.run([command, ...args]);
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
  const succeeded = [...TIMED_COMMANDS, ALL].every((command) => warmUp(command).status === 0);
  fs.rmSync(cwd, { recursive: true });
  if (!succeeded) console.error("tsgit: no code cache was made; the command will start a little slower");
}

if (process.argv[1] === THIS_FILE) await warmUpAndSave(process.argv[2]);
