// Rebuilds the parts that depend on the machine, in an installed package too.
import { buildAddon } from "./addon.mjs";
import { buildClient } from "./client.mjs";
import { buildCodeCache } from "./code-cache.mjs";

buildAddon();
buildClient();
buildCodeCache();
