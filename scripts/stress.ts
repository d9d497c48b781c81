// An editor races `update-index --stdin` in real time. Counts the edits that `git diff-files` then misses.
// Usage: npm run stress -- [--rounds <n>] [--seed <n>]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { parseArgs } from "node:util";
import { GIT, ISOLATED_ENV, inScratchFolder, output, TSGIT } from "./support/programs.js";
import { Random } from "./support/random.js";

const NAMES = Array.from({ length: 20 }, (_, number) => `file${number}`);
/** Rewrites the files in place, at one size, until the time that it is given. */
const EDITOR = `for (let n = 0; Date.now() < Number(process.argv[1]); n++) {
  require("fs").writeFileSync("file" + (n % ${NAMES.length}), String(process.pid * 1e6 + n).padStart(16), { flag: "r+" });
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3);
}`;

const { values } = parseArgs({
  options: { rounds: { type: "string", default: "20" }, seed: { type: "string", default: "1" } },
});
const random = new Random(Number(values.seed));
const sleepUntil = (time: number) => setTimeout(Math.max(time - Date.now(), 0));

async function race(
  [program, ...args]: readonly string[],
  cwd: string,
  times: { stage: number; lastEdit: number; close: number },
) {
  const editor = spawn(process.execPath, ["-e", EDITOR, String(times.lastEdit)], {
    cwd,
    env: ISOLATED_ENV,
    stdio: "inherit",
  });
  const writer = spawn(program, [...args, "update-index", "--add", "--stdin"], {
    cwd,
    env: ISOLATED_ENV,
    stdio: ["pipe", "inherit", "inherit"],
  });
  const exits = [once(editor, "exit"), once(writer, "exit")];
  await sleepUntil(times.stage);
  writer.stdin.write(`${NAMES.join("\n")}\n`);
  await sleepUntil(times.close);
  writer.stdin.end();
  if ((await Promise.all(exits)).some(([status]) => status !== 0))
    throw new Error("the editor or the writer failed");
  const lines = (...gitArgs: string[]) => output([...GIT, ...gitArgs], { cwd }).split("\n");
  const [onDisk, staged] = [
    lines("hash-object", ...NAMES),
    lines("rev-parse", ...NAMES.map((name) => `:${name}`)),
  ];
  const changed = NAMES.filter((_, rank) => onDisk[rank] !== staged[rank]);
  const listed = lines("diff-files", "--name-only");
  return { changed: changed.length, missed: changed.filter((name) => !listed.includes(name)).length };
}

await inScratchFolder(async (scratch) => {
  const writers = Object.entries({ tsgit: TSGIT, git: GIT }).map(([name, program]) => ({
    name,
    program,
    cwd: join(scratch, name),
    changed: 0,
    missed: 0,
  }));
  for (const { cwd } of writers) {
    mkdirSync(cwd);
    output([...GIT, "init", "-q"], { cwd });
    for (const name of NAMES) writeFileSync(join(cwd, name), " ".repeat(16));
  }
  for (let round = 0; round < Number(values.rounds); round++) {
    const stage = Date.now() + 400 + random.below(300);
    const times = { stage, lastEdit: stage + 100 + random.below(300), close: stage + random.below(1500) };
    await Promise.all(
      writers.map(async (writer) => {
        const { changed, missed } = await race(writer.program, writer.cwd, times);
        writer.changed += changed;
        writer.missed += missed;
      }),
    );
  }
  for (const { name, changed, missed } of writers)
    console.log(`${name}: ${missed} of ${changed} edits hidden`);
  process.exitCode = writers[0].missed > 0 ? 1 : 0;
});
