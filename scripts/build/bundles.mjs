import { isAscii } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { commandsWithWarmUp } from "./code-cache.mjs";
import { COMMON } from "./esbuild-options.mjs";
import { buildLibrary } from "./library.mjs";
import { ROOT } from "./root.mjs";

/** Each gets a file of its own, which is read only by the runs that use it. */
const LIBRARIES = ["chalk", "commander", "fast-glob", "get-east-asian-width", "iconv-lite", "pako"];

// For the command alone. Loading these costs up to 5 ms each and most runs need none, so they load when a member is first used.
const PRELUDE = `"use strict";
require = ((load) => (name) => {
  if (name.startsWith("./")) return load(__dirname + name.slice(1));
  if (name === "node:fs") return load(name);
  const members = Object.create(new Proxy({}, { get: (_, member) => (members[member] = load(name)[member]) }));
  return members;
})(require);`;

const useLibraryFiles = {
  name: "use-library-files",
  setup(plugin) {
    plugin.onResolve({ filter: new RegExp(`^(${LIBRARIES.join("|")})$`) }, ({ path }) => ({
      path: `./${path}.cjs`,
      external: true,
      sideEffects: false,
    }));
  },
};

/** Leaves the other commands out of the catalogue. `bin/tsgit.cjs` never asks such a bundle for them. */
function keepOnly(command) {
  return {
    name: "keep-one-command",
    setup(plugin) {
      plugin.onResolve({ filter: /^\.\// }, ({ path, importer }) => {
        const isOwn = path === `./${command}.js` || path === `./${command}/index.js`;
        const isOther = basename(importer) === "catalogue.ts" && !isOwn;
        return isOther ? { path, external: true } : undefined;
      });
    },
  };
}

function bundle(entry, name, options) {
  return build({ ...COMMON, entryPoints: [entry], outfile: `dist/bundle/${name}.cjs`, ...options });
}

/** One function expression in ASCII, which bin/tsgit.cjs compiles with a code cache and calls. */
async function bundleCommands(name, ...plugins) {
  await bundle("src/commands/main.ts", name, {
    plugins: [useLibraryFiles, ...plugins],
    banner: { js: `(function (require, __dirname) {\n${PRELUDE}\nconst module = {};` },
    footer: { js: "return module.exports;\n})" },
    minify: true,
    lineLimit: 200,
  });
  // esbuild escapes strings, but not patterns.
  if (!isAscii(readFileSync(join(ROOT, `dist/bundle/${name}.cjs`))))
    throw new Error(`${name}.cjs is read as Latin-1, so its patterns must be written in ASCII`);
}

/** The licences of the packages that were bundled, which must travel with their code. */
function writeNotices(results) {
  const inputs = results.flatMap((result) => Object.keys(result.metafile.inputs));
  const folders = new Set(inputs.map((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input)?.[0]));
  const notices = [...folders]
    .filter(Boolean)
    .sort()
    .map((folder) => {
      const { name, version } = JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8"));
      const licence = readdirSync(join(ROOT, folder)).find((file) => /^licen[cs]e/i.test(file));
      return `${name} ${version}\n\n${readFileSync(join(ROOT, folder, licence), "utf8")}`;
    });
  writeFileSync(join(ROOT, "dist/THIRD-PARTY-LICENSES.txt"), notices.join(`\n${"-".repeat(80)}\n\n`));
}

export async function buildBundles() {
  await bundleCommands("cli");
  await Promise.all([
    ...commandsWithWarmUp().map((command) => bundleCommands(`cli-${command}`, keepOnly(command))),
    bundle("src/worker.ts", "worker", { banner: { js: PRELUDE }, plugins: [useLibraryFiles] }),
    bundle("src/commands/server/main.ts", "server", { banner: { js: PRELUDE }, plugins: [useLibraryFiles] }),
    buildLibrary(),
  ]);
  writeNotices(
    await Promise.all(LIBRARIES.map((name) => bundle(name, name, { minify: true, lineLimit: 200 }))),
  );
}
