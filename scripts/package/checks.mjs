// An installed package does without most of its parts in silence, so a release that lacks one must not be made.
import * as fs from "node:fs";
import { join, posix } from "node:path";
import { hasCurrentMark } from "../build/addon.mjs";
import { commandsWithWarmUp } from "../build/code-cache.mjs";
import { ROOT } from "../build/root.mjs";
import { MANIFEST } from "./tarball.mjs";

const stringsIn = (value) => (typeof value === "string" ? [value] : Object.values(value).flatMap(stringsIn));

/** The man page is among the last things that the build makes, so a build that broke off lacks it. */
function namedFiles() {
  const { bin, man, main, types, exports } = MANIFEST;
  return stringsIn([bin, man, main, types, exports]).map(posix.normalize);
}

function commandFiles() {
  const cache = `${process.platform}-${process.arch}-${process.versions.v8}.cache`;
  const cached = ["cli", ...commandsWithWarmUp().map((command) => `cli-${command}`)];
  return [
    ...[...cached, "server", "worker"].map((bundle) => `dist/bundle/${bundle}.cjs`),
    ...cached.map((bundle) => `dist/bundle/${bundle}-${cache}`),
  ];
}

function requireAll(paths, isThere, where) {
  const missing = new Set(paths.filter((path) => !isThere(path)));
  if (missing.size > 0) throw new Error(`${where} lacks ${[...missing].join(", ")}`);
}

export function checkBuild() {
  const isBuilt = (path) => fs.existsSync(join(ROOT, path));
  requireAll(namedFiles(), isBuilt, "the build");
  requireAll(commandFiles(), isBuilt, "the build");
  if (!hasCurrentMark(join(ROOT, "dist/bundle/index.cjs")))
    throw new Error("the build is older than native/");
}

export function checkTarball({ files }, { addons, clients }) {
  const modes = new Map(files.map(({ path, mode }) => [path, mode]));
  const programs = [...stringsIn(MANIFEST.bin), ...clients];
  requireAll([...namedFiles(), ...commandFiles(), ...addons], (path) => modes.has(path), "the tarball");
  requireAll(programs, (path) => (modes.get(path) & 0o111) === 0o111, "the tarball, as a program,");
}
