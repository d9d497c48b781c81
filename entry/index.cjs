// The library's entry point in Node. No build makes it, so it can say why the built one will not run.
const failure = (problem) => new Error(require("../bin/broken-install.cjs")[problem]);

if (parseInt(process.versions.node, 10) < 20) throw failure("OLD_NODE");

try {
  module.exports = require("../dist/bundle/index.cjs");
} catch (error) {
  throw error.code === "MODULE_NOT_FOUND" ? failure("NOT_BUILT") : error;
}
