#!/usr/bin/env node
// Runs a bundle with V8's code cache, which spares parsing and compiling it. Without a cache it only starts slower.
// Node 10 must be able to parse this file, to get as far as saying that it is too old.

function giveUp(problem) {
  process.stderr.write(`fatal: ${require("./broken-install.cjs")[problem]}\n`);
  process.exit(128);
}

if (parseInt(process.versions.node, 10) < 20) giveUp("OLD_NODE");

const { existsSync, readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const folder = `${__dirname}/../dist/bundle`;

/** The command's own bundle, which is smaller, if it has one and the words before it leave no doubt of it. */
function bundleFor(words) {
  let at = 0;
  while (words[at] === "-c" || words[at] === "-C") at += 2;
  const own = `${folder}/cli-${words[at]}`;
  if (!String(words[at]).includes(".") && existsSync(`${own}.cjs`)) return own;
  if (!existsSync(`${folder}/cli.cjs`)) giveUp("NOT_BUILT");
  return `${folder}/cli`;
}

// V8 runs a damaged cache and crashes. The file holds it twice, since comparing is far quicker than any checksum.
function readCache(path) {
  try {
    const both = readFileSync(path);
    const cache = both.subarray(0, both.length / 2);
    return cache.length > 0 && cache.equals(both.subarray(cache.length)) ? cache : undefined;
  } catch {
    return undefined;
  }
}

const bundle = bundleFor(process.argv.slice(2));
const filename = `${bundle}.cjs`;
const cachePath = `${bundle}-${process.platform}-${process.arch}-${process.versions.v8}.cache`;
const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: readCache(cachePath) });
const cli = script.runInThisContext()(require, folder);

if (require.main === module) cli.main();
else module.exports = { cli, script, cachePath };
