// The library as plain modules, which need no other file of the package to give right answers.
import { isBuiltin } from "node:module";
import { build } from "esbuild";
import { addonMark } from "./addon.mjs";
import { COMMON } from "./esbuild-options.mjs";

/** A plugin that puts the code from `sourceOf` in the place of the imports that `applies` picks. */
function standIn(name, applies, sourceOf) {
  return {
    name,
    setup(plugin) {
      plugin.onResolve({ filter: /^[^.]/ }, (request) =>
        request.namespace !== name && applies(request) ? { path: request.path, namespace: name } : undefined,
      );
      plugin.onLoad({ filter: /./, namespace: name }, ({ path }) => ({ contents: sourceOf(path) }));
    },
  };
}

/** Its tables are larger than all the rest, and few repositories need them. */
const codePagesOnDemand = standIn(
  "on-demand",
  ({ path }) => path === "iconv-lite",
  () => 'export const decode = (bytes, table) => require("./iconv-lite.cjs").decode(bytes, table);',
);

/** An ES module has no `require`, with which third-party code asks for Node's modules. */
const builtinsByImport = standIn(
  "builtin",
  ({ path, kind }) => kind === "require-call" && isBuiltin(path),
  (path) => `import builtin from "node:${path.replace(/^node:/, "")}"; module.exports = builtin;`,
);

async function workerSource() {
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: ["src/worker.ts"],
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}

export async function buildLibrary() {
  const EMBEDDED = JSON.stringify({ workerSource: await workerSource(), addonMark: addonMark() });
  const library = { ...COMMON, entryPoints: ["src/index.ts"] };
  await Promise.all([
    build({
      ...library,
      outfile: "dist/bundle/index.cjs",
      define: { EMBEDDED },
      external: ["./iconv-lite.cjs"],
      plugins: [codePagesOnDemand],
    }),
    // Bundlers take this one for `import` and `require` alike. It will not know where it lies.
    build({
      ...library,
      outfile: "dist/bundle/for-bundlers.mjs",
      format: "esm",
      define: { EMBEDDED, __dirname: "undefined" },
      plugins: [builtinsByImport],
    }),
  ]);
}
