// Builds everything that the package ships: the addon, the bundles and their code cache.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { buildAddon } from "./build/addon.mjs";
import { buildBundles } from "./build/bundles.mjs";
import { buildCodeCache } from "./build/code-cache.mjs";
import { ROOT } from "./build/root.mjs";

// V8 would accept the code cache of an older bundle of the same length.
rmSync(join(ROOT, "dist"), { recursive: true, force: true });
buildAddon();
await buildBundles();
buildCodeCache();
