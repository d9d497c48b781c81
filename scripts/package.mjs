// Packs the current build as a release, with the C compiled for every system: node scripts/package.mjs [<folder>]
// The tarball is put together in a scratch folder, so the checkout keeps its own `prebuilds`.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { ROOT } from "./build/root.mjs";
import { checkBuild, checkTarball } from "./package/checks.mjs";
import { addLicences, crossCompile } from "./package/cross-compile.mjs";
import { copyPackage, MANIFEST, pack } from "./package/tarball.mjs";

const destination = resolve(process.argv[2] ?? ROOT, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
// After a failure, an older tarball would pass for the new one.
fs.rmSync(destination, { force: true });
const folder = fs.mkdtempSync(join(tmpdir(), "tsgit-package-"));
try {
  checkBuild();
  copyPackage(folder, { except: "prebuilds" });
  const binaries = crossCompile(folder);
  addLicences(folder);
  const tarball = pack(folder);
  checkTarball(tarball, binaries);
  fs.cpSync(tarball.path, destination);
  console.log(destination);
} catch (error) {
  console.error(`tsgit was not packed: ${error.message}`);
  process.exitCode = 1;
} finally {
  fs.rmSync(folder, { recursive: true });
}
