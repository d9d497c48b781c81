#!/usr/bin/env node
// Runs the bundle with V8's code cache, which spares parsing and compiling it. Without a cache it only starts slower.
const { readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const folder = `${__dirname}/../dist/bundle`;
const filename = `${folder}/cli.cjs`;
// Each command has a cache of just the functions that it calls. A wrong guess costs only time.
const cached = ["update-index", "ls-files", "diff-index", "status", "fingerprint"];
const command = process.argv.find((word) => cached.includes(word)) ?? "diff-files";
const cachePath = `${folder}/${command}-${process.platform}-${process.arch}-${process.versions.v8}.cache`;

// V8 runs a damaged cache and crashes. The file holds it twice, since comparing is far quicker than any checksum.
function readCache() {
  try {
    const both = readFileSync(cachePath);
    const cache = both.subarray(0, both.length / 2);
    return cache.length > 0 && cache.equals(both.subarray(cache.length)) ? cache : undefined;
  } catch {
    return undefined;
  }
}

const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: readCache() });
const cli = script.runInThisContext()(require, folder);

if (require.main === module) cli.main();
else module.exports = { cli, script, cachePath };
