import * as fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import { expect } from "vitest";
import { PROJECT, scratchFolder } from "./sandbox.js";

const MODULES = ["index", "staging/index-lock", "base/native", "library/watch", "repository/discovery"];

/** The library with edits to its source, each `[file, text, replacement]`. */
export async function buildCore(edits) {
  const outfile = join(scratchFolder(), "core.cjs");
  const setup = (plugin) => {
    for (const file of new Set(edits.map(([file]) => file))) {
      plugin.onLoad({ filter: new RegExp(`/${file}$`) }, ({ path }) => {
        let contents = fs.readFileSync(path, "utf8");
        for (const [, text, replacement] of edits.filter(([name]) => name === file)) {
          expect(contents).toContain(text);
          contents = contents.replace(text, replacement);
        }
        return { contents, loader: "ts" };
      });
    }
  };
  await build({
    stdin: {
      contents: MODULES.map((name) => `export * from "./${name}.js";`).join("\n"),
      resolveDir: join(PROJECT, "src"),
    },
    plugins: [{ name: "edits", setup }],
    define: { __dirname: JSON.stringify(join(PROJECT, "dist/bundle")) },
    bundle: true,
    platform: "node",
    outfile,
  });
  return createRequire(import.meta.url)(outfile);
}
