// What the command and the library say when they cannot start. Old versions of Node read this too.
exports.OLD_NODE = `tsgit needs Node 20 or later, but ${process.execPath} is Node ${process.versions.node}: install a newer one`;
// Without the uninstalling, npm finds it up to date.
exports.NOT_BUILT =
  "tsgit has not been built: uninstall it, then install it with --ignore-scripts=false; in a clone, run 'npm ci'";
