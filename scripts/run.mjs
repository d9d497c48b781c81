// Runs a TypeScript script of this folder on any supported Node: node scripts/run.mjs <name> [<argument>...]
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { ROOT } from "./build/root.mjs";

const [name] = process.argv.splice(2, 1);
// Two folders deep, where the source expects a bundle to be.
const outfile = join(ROOT, "dist/scripts", `${name.replaceAll("/", "-")}.mjs`);
await build({
  entryPoints: [join(ROOT, "scripts", `${name}.ts`)],
  outfile,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  define: { __dirname: JSON.stringify(join(ROOT, "dist/scripts")) },
});
await import(pathToFileURL(outfile));
