#!/usr/bin/env node
// Runs the bundle with V8's code cache, which spares parsing and compiling it. Without a cache it only starts slower.
const { existsSync, readFileSync } = require("node:fs");
const { Script } = require("node:vm");

const folder = `${__dirname}/../dist/bundle`;
const filename = `${folder}/cli.cjs`;
// Each command has a cache of just the functions that it calls. A wrong guess costs only time.
const command = process.argv.find((word) => word === "update-index" || word === "ls-files") ?? "diff-files";
const cachePath = `${folder}/${command}-${process.arch}-${process.versions.v8}.cache`;
const cachedData = existsSync(cachePath) ? readFileSync(cachePath) : undefined;
const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
const cli = script.runInThisContext()(require, folder);

if (require.main === module) cli.main();
else module.exports = { cli, script, cachePath };
