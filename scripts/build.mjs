// Builds everything that the package ships. It is also the `prepare` script.
import { execFileSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildAddon } from "./build/addon.mjs";
import { buildCodeCache } from "./build/code-cache.mjs";
import { buildDeclarations } from "./build/declarations.mjs";
import { ROOT } from "./build/root.mjs";

function runNode(...args) {
  execFileSync(process.execPath, args, { cwd: ROOT, stdio: ["ignore", 2, 2] });
}

// `npm install --global` of a git URL, and `--omit=dev`, come here without the tools.
if (!existsSync(join(ROOT, "node_modules/esbuild")) && process.env.npm_execpath) {
  runNode(
    process.env.npm_execpath,
    "ci",
    "--global=false",
    "--include=dev",
    "--ignore-scripts",
    `--prefix=${ROOT}`,
  );
}
const { buildBundles } = await import("./build/bundles.mjs");

// V8 would accept the code cache of an older bundle of the same length.
rmSync(join(ROOT, "dist"), { recursive: true, force: true });
buildAddon();
await buildBundles();
buildCodeCache();
buildDeclarations();
runNode("scripts/run.mjs", "manuals/index");
