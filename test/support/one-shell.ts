import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { bytes } from "./sandbox.js";

const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * Makes the sandbox start its programs from one waiting shell: Node takes several times longer to fork than git to
 * run. Returns a function that ends the shell.
 */
export function useOneShell(sandbox) {
  const [commands, codes, stdin, stdout, stderr] = ["commands", "codes", "stdin", "stdout", "stderr"].map(
    (name) => join(sandbox.home, `.${name}`),
  );
  sandbox.run(["mkfifo", commands, codes]);
  spawn("sh", ["-c", 'exec sh <"$0" >"$1"', commands, codes], { env: sandbox.env, stdio: "ignore" });
  const ends = [fs.openSync(commands, "w"), fs.openSync(codes, "r")];
  const code = Buffer.alloc(8);
  const adopt = (inner) => {
    const at = inner.at.bind(inner);
    inner.at = (name) => adopt(at(name));
    inner.run = (argv, { input = "" } = {}) => {
      fs.writeFileSync(stdin, bytes(input));
      const redirections = `<${quote(stdin)} >${quote(stdout)} 2>${quote(stderr)}`;
      fs.writeSync(
        ends[0],
        bytes(`cd ${quote(inner.root)} && ${argv.map(quote).join(" ")} ${redirections}; echo $?\n`),
      );
      const status = Number(code.toString("latin1", 0, fs.readSync(ends[1], code)));
      return { stdout: fs.readFileSync(stdout, "latin1"), stderr: fs.readFileSync(stderr, "latin1"), status };
    };
    return inner;
  };
  adopt(sandbox);
  return () => {
    for (const end of ends) fs.closeSync(end);
  };
}
