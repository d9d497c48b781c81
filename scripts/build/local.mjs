// Rebuilds the two parts that depend on the machine, in an installed package too.
import { buildAddon } from "./addon.mjs";
import { buildCodeCache } from "./code-cache.mjs";

buildAddon();
buildCodeCache();
