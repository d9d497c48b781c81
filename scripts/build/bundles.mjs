import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "./root.mjs";

// Loading these costs up to 5 ms each and most runs need none, so they load when a member is first used.
const DEFER_BUILTINS = `"use strict";
require = ((load) => (name) => {
  if (!/^(node:)?(child_process|crypto|os|tty|worker_threads|zlib)$/.test(name)) return load(name);
  let loaded;
  return new Proxy({}, { get: (_, member) => (loaded ??= load(name))[member] });
})(require);`;

// esbuild copies every member of a module that is imported whole, which the deferring proxy cannot offer.
const loadWholeImportsNow = {
  name: "load-whole-imports-now",
  setup(plugin) {
    plugin.onResolve({ filter: /^node:(os|tty)$/ }, ({ path, importer }) =>
      importer.includes("node_modules/chalk/") ? { path, namespace: "whole" } : undefined,
    );
    plugin.onLoad({ filter: /./, namespace: "whole" }, ({ path }) => ({
      contents: `const whole = require(${JSON.stringify(path)}); export default whole;`,
    }));
  },
};

const COMMON = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  metafile: true,
  logLevel: "warning",
  plugins: [loadWholeImportsNow],
};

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
  const bundle = (entry, name, options = { banner: { js: DEFER_BUILTINS } }) =>
    build({ ...COMMON, entryPoints: [entry], outfile: `dist/bundle/${name}.cjs`, ...options });
  const results = await Promise.all([
    // One function expression, which bin/tsgit.cjs compiles with a code cache and calls.
    bundle("src/commands/main.ts", "cli", {
      banner: { js: `(function (require, __dirname) {\n${DEFER_BUILTINS}\nconst module = {};` },
      footer: { js: "return module.exports;\n})" },
      minifyWhitespace: true,
      minifySyntax: true,
      lineLimit: 200,
    }),
    bundle("src/stat/threads/worker.ts", "worker"),
    bundle("src/index.ts", "index"),
  ]);
  // One copy of the code serves `import` and `require`, so `instanceof TsgitError` holds across both.
  writeFileSync(
    join(ROOT, "dist/bundle/index.mjs"),
    'export { openRepository, TsgitError } from "./index.cjs";\n',
  );
  writeNotices(results);
}
