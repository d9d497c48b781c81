// Preloaded into the command. Runs the shell script $CHANGE just before calls of $BEFORE for the file "file":
// the first $TIMES of them. Before readSync, its size has been taken; before openSync, its type.
const { execSync } = require("node:child_process");
const fs = require("node:fs");
const { BEFORE, CHANGE, TIMES = "1" } = process.env;
const { openSync, readSync, closeSync } = fs;
let [left, opened] = [Number(TIMES)];

function reach(call) {
  if (call === BEFORE && left-- > 0) execSync(CHANGE);
}

fs.openSync = (path, ...rest) => {
  if (!String(path).endsWith("/file")) return openSync(path, ...rest);
  reach("openSync");
  opened = openSync(path, ...rest);
  return opened;
};
fs.readSync = (descriptor, buffer, offset, length, position) => {
  if (descriptor === opened && position === 0) reach("readSync");
  return readSync(descriptor, buffer, offset, length, position);
};
fs.closeSync = (descriptor) => {
  if (descriptor === opened) opened = undefined;
  closeSync(descriptor);
};
