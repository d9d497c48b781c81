import { spawn } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { TSGIT } from "./sandbox.js";

/** Starts a program with its input left open. `ended` resolves like `Sandbox.run`. */
export function start(sandbox, args, { program = TSGIT, env = {} } = {}) {
  const [command, ...rest] = [...program, ...args];
  const child = spawn(command, rest, { cwd: sandbox.root, env: { ...sandbox.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].on("data", (chunk) => (output[name] += chunk.toString("latin1")));
  child.stdin.on("error", () => {});
  onTestFinished(() => child.kill("SIGKILL"));
  const ended = new Promise((resolve) =>
    child.on("close", (status, signal) => resolve({ ...output, status: status ?? signal })),
  );
  return { child, output, ended };
}

/** Waits for something that another process does. The test's own time limit ends a wait in vain. */
export async function until(condition) {
  while (!condition()) await setTimeout(5);
}
