// What the command and the library say when they cannot start. Old versions of Node read this too.
exports.OLD_NODE = `tsgit needs Node 20 or later, but ${process.execPath} is Node ${process.versions.node}: install a newer one`;
exports.NOT_BUILT =
  "tsgit has not been built: install it again with --ignore-scripts=false, or from its tarball; in a clone, run 'npm ci'";
