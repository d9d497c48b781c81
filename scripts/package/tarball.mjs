import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { ROOT } from "../build/root.mjs";

export const MANIFEST = JSON.parse(fs.readFileSync(join(ROOT, "package.json"), "utf8"));

/** For a second npm. It needs this machine's own settings, but not those of the npm that runs this process. */
export const NPM_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)),
);

/** Copies what is shipped. The copy has no script that npm would run by itself, so packing it builds nothing. */
export function copyPackage(folder, { except } = {}) {
  const parts = MANIFEST.files.filter((name) => !name.startsWith("!") && name !== except);
  for (const part of ["LICENSE", "README.md", ...parts])
    fs.cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  const scripts = { "build:local": MANIFEST.scripts["build:local"] };
  const manifest = { ...MANIFEST, scripts, devDependencies: undefined };
  fs.writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
}

/** Returns the tarball's `path`, and the `path` and `mode` of each of its `files`. */
export function pack(folder) {
  const report = execFileSync("npm", ["pack", "--json"], { cwd: folder, env: NPM_ENV, encoding: "utf8" });
  const [{ filename, files }] = Object.values(JSON.parse(report));
  return { path: join(folder, filename), files };
}
