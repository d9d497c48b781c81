import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "./root.mjs";

const ALL = join(ROOT, "dist/all-types");
const SHIPPED = join(ROOT, "dist/types");

/** Only what the library's entry point refers to is shipped. */
function ship(file) {
  cpSync(join(ALL, file), join(SHIPPED, file));
  for (const [, imported] of readFileSync(join(ALL, file), "utf8").matchAll(/ from "(\.[^"]*)\.js"/g))
    ship(join(dirname(file), `${imported}.d.ts`));
}

export function buildDeclarations() {
  const options = ["--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", ALL];
  execFileSync(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), ...options], {
    cwd: ROOT,
    stdio: ["ignore", 2, 2],
  });
  ship("index.d.ts");
  rmSync(ALL, { recursive: true });
  // They describe the CommonJS bundle, which the ES module only passes on.
  writeFileSync(join(SHIPPED, "package.json"), '{ "type": "commonjs" }\n');
  writeFileSync(join(SHIPPED, "index.d.mts"), 'export * from "./index.js";\n');
}
