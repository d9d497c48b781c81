// Writes the man page and the completions into dist, or with --reference prints docs/commands.md.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { version } from "../../package.json";
import { packageFile } from "../../src/base/package-files.js";
import { loadAllCommands } from "../../src/commands/catalogue.js";
import { PROGRAM } from "../../src/commands/global-options.js";
import { bashCompletion, zshCompletion } from "./completion.js";
import { manPage } from "./man-page.js";
import { commandReference } from "./reference.js";

function save(path: string, text: string): void {
  mkdirSync(dirname(packageFile(path)), { recursive: true });
  writeFileSync(packageFile(path), text);
}

const commands = (await loadAllCommands()).map(({ description }) => description);
if (process.argv.includes("--reference")) process.stdout.write(commandReference([PROGRAM, ...commands]));
else {
  save("dist/man/tsgit.1", manPage(PROGRAM, commands, version));
  save("dist/completion/tsgit.bash", bashCompletion(PROGRAM, commands));
  save("dist/completion/_tsgit", zshCompletion(PROGRAM, commands));
}
