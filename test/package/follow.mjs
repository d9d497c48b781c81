// Edits a file under a live view, and prints what the view saw and which addons the process has loaded.
// Usage: follow.mjs [<addonDirectory>]
import { appendFileSync, readFileSync } from "node:fs";
import { openRepository } from "tsgit";

const repository = await openRepository(".", { addonDirectory: process.argv[2] });
const view = await repository.watch();
const statuses = view.changes();
const nextPaths = async () => (await statuses.next()).value.map(({ path }) => path);
const before = await nextPaths();
appendFileSync("folder/file", "more");
const after = await nextPaths();
const addons = [...new Set(readFileSync("/proc/self/maps", "utf8").match(/[^/]+\/tsgit[\w-]*\.node$/gm))];
console.log(JSON.stringify({ scan: repository.scan, mode: view.mode, before, after, addons }));
await view.close();
