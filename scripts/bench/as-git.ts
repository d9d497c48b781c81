import { existsSync } from "node:fs";
import { join } from "node:path";
import { shellQuote } from "../../src/base/subprocess.js";
import { GIT, output } from "../support/programs.js";
import type { Race } from "./in-process.js";
import { EDIT, race, type Shell, statusOf, withServer } from "./server.js";
import type { BenchTree } from "./tree.js";

/* The same call of `git`, with and without the client of that name first on the PATH. */

const WARM_UP_CALLS = 200;
const SET_UP = `with="$(dirname "$served")/../as-git:$PATH"`;
const STATUS = "git status --porcelain";

interface Call {
  readonly title: string;
  readonly command: string;
  /** How many of its calls of git must be served. */
  readonly servedCalls: number;
  /** Defines what the command needs. */
  readonly prelude?: string;
}

function raceWithoutClient(plainShell: Shell, { command, servedCalls, prelude = ":" }: Call, runs: number) {
  const shell: Shell = (script) => plainShell(`${SET_UP}; ${prelude}; ${script}`);
  // Each assignment empties bash's table of programs, so both sides have one.
  const sides = ["$with", "$PATH"].map((path) => `PATH=${path} ${command}`);
  // The first line opens the view, and git refreshes the index if it wants to.
  shell(`"$served" status >/dev/null; sleep 1; ${STATUS}`);
  shell(
    `until PATH=$with TSGIT_TRACE=1 ${STATUS} 2>&1 | grep -q '"served":true' || ((SECONDS > 30)); do sleep 0.2; done`,
  );
  shell(
    `for ((run = 0; run < ${servedCalls > 0 ? WARM_UP_CALLS : 20}; run++)); do ${EDIT}; ${sides[0]}; done; true`,
  );
  const [ours, theirs] = sides.map((side) => shell(`${side}; echo $?`));
  if (ours !== theirs) throw new Error(`the client changes the result of: ${command}`);
  const before = statusOf(shell).served;
  const figures = race(shell, sides, EDIT, runs);
  // The prompt hides the trace, so the server does the counting. A busy machine may cost a call now and then.
  const served = statusOf(shell).served - before;
  if (served > servedCalls * runs || served < servedCalls * runs * 0.9)
    throw new Error(`${served} calls were served in ${runs} runs of: ${command}`);
  return figures;
}

function promptCalls({ root }: BenchTree): Call[] {
  const script = join(output([...GIT, "--exec-path"], { cwd: root }).trim(), "git-sh-prompt");
  const prelude = `. ${shellQuote(script)}; GIT_PS1_SHOWDIRTYSTATE=1 GIT_PS1_SHOWUNTRACKEDFILES=1`;
  const title = "git's bash prompt with dirty state and untracked files";
  // Only Debian and its kin keep it there.
  return existsSync(script) ? [{ title, command: "__git_ps1", servedCalls: 3, prelude }] : [];
}

export function asGitRaces(tree: BenchTree, small: BenchTree): Race[] {
  const racesIn = (place: BenchTree, label: string, calls: readonly Call[]): Race[] =>
    calls.map((call) => ({
      title: `As git, ${label}: ${call.title}`,
      run: (runs) =>
        withServer(place, (shell) => raceWithoutClient(shell, call, runs * (call.servedCalls > 0 ? 1 : 5))),
    }));
  // Git is quick at both, so that the client's share shows. The second is declined only after it has been run.
  const declined: Call[] = [
    {
      title: "`ls-files --debug` of one file, declined",
      command: 'git ls-files --debug "$file"',
      servedCalls: 0,
    },
    {
      title: "`ls-files --error-unmatch` of missing files, declined",
      command: "git ls-files --error-unmatch none other 2>/dev/null",
      servedCalls: 0,
    },
  ];
  return [
    ...racesIn(tree, "the tree", [
      ...promptCalls(tree),
      { title: "`status --porcelain`, served", command: STATUS, servedCalls: 1 },
      ...declined,
    ]),
    ...racesIn(small, "100 files", [
      {
        title: "`rev-parse HEAD`, which is none of the five",
        command: "git rev-parse HEAD",
        servedCalls: 0,
      },
      {
        title: "`touch` and `status --porcelain`, declined since git would refresh the index",
        command: "touched",
        prelude: `touched() { touch -d @$((1600000000 + RANDOM)) .gitignore; ${STATUS}; }`,
        servedCalls: 0,
      },
      ...declined,
    ]),
  ];
}
