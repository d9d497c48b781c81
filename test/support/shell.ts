import { execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/* Node takes several times longer to fork than git to run, so each test process keeps one shell that starts git. */

export const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

function startShell() {
  const folder = fs.mkdtempSync(join(tmpdir(), "tsgit-test-shell-"));
  const [commands, answers] = ["commands", "answers"].map((name) => join(folder, name));
  execFileSync("mkfifo", [commands, answers]);
  // It ends when this process does, which closes its input.
  const script = '/bin/sh <"$1" >"$2"; /bin/rm -rf "$0"';
  spawn("/bin/sh", ["-c", script, folder, commands, answers], { env: {}, stdio: "ignore" }).unref();
  return { folder, commands: fs.openSync(commands, "w"), answers: fs.openSync(answers, "r") };
}

/** Kept on the process, which may outlive this module when it runs several test files. */
function theShell() {
  process.tsgitTestShell ??= startShell();
  return process.tsgitTestShell;
}

/** A private folder that is removed when this process ends. */
export const shellFolder = () => theShell().folder;

/**
 * Files stand for a program's three streams: `run` gets their paths, and returns the exit code. They are new each
 * time, since what a program left running may still write to the old ones.
 */
export function withStreamFiles(input, run) {
  const [stdin, stdout, stderr] = ["stdin", "stdout", "stderr"].map((name) => join(theShell().folder, name));
  if (input.length > 0) fs.writeFileSync(stdin, input, "latin1");
  try {
    const status = run({ stdin: input.length > 0 ? stdin : "/dev/null", stdout, stderr });
    return { stdout: fs.readFileSync(stdout, "latin1"), stderr: fs.readFileSync(stderr, "latin1"), status };
  } finally {
    for (const path of [stdin, stdout, stderr]) if (fs.existsSync(path)) fs.unlinkSync(path);
  }
}

/** All strings are bytes. A program that dies of a signal has the status that a shell gives it. */
export function runInShell(argv, { cwd, env, input }) {
  const { commands, answers } = theShell();
  const variables = Object.entries(env).map(([name, value]) => `${name}=${quote(value)}`);
  return withStreamFiles(input, ({ stdin, stdout, stderr }) => {
    const redirections = `<${quote(stdin)} >${quote(stdout)} 2>${quote(stderr)}`;
    const command = [...variables, ...argv.map(quote), redirections].join(" ");
    const line = `if cd -P ${quote(cwd)}; then unset PWD OLDPWD; ${command}; echo $?; else echo; fi; cd /\n`;
    fs.writeFileSync(commands, line, "latin1");
    const answer = Buffer.alloc(8);
    const status = Number.parseInt(answer.toString("latin1", 0, fs.readSync(answers, answer)), 10);
    if (Number.isNaN(status)) throw new Error(`the shell could not run ${argv[0]} in ${cwd}`);
    return status;
  });
}
