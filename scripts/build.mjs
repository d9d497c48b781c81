// Builds everything that the package ships. It is also the `prepare` script.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { buildAddon } from "./build/addon.mjs";
import { buildClient } from "./build/client.mjs";
import { buildCodeCache } from "./build/code-cache.mjs";
import { buildDeclarations } from "./build/declarations.mjs";
import { ensureTools, unlinkTemporaryClone } from "./build/global-git-install.mjs";
import { ROOT } from "./build/root.mjs";

ensureTools();
const { buildBundles } = await import("./build/bundles.mjs");

// V8 would accept the code cache of an older bundle of the same length.
rmSync(join(ROOT, "dist"), { recursive: true, force: true });
buildAddon();
buildClient();
await buildBundles();
buildCodeCache();
buildDeclarations();
execFileSync(process.execPath, ["scripts/run.mjs", "manuals/index"], { cwd: ROOT, stdio: "inherit" });
unlinkTemporaryClone();
