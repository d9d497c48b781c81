// Preloaded, this makes Node claim to be on macOS. With DECOMPOSE=1, folders also list their names as HFS+ does.
const fs = require("node:fs");

Object.defineProperty(process, "platform", { value: "darwin" });

if (process.env.DECOMPOSE === "1") {
  const { readdirSync } = fs;
  const decompose = (entry) =>
    Object.assign(entry, { name: Buffer.from(String(entry.name).normalize("NFD")) });
  fs.readdirSync = (path, options) =>
    options?.withFileTypes ? readdirSync(path, options).map(decompose) : readdirSync(path, options);
}
