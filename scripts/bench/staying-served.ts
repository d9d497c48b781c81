import { join } from "node:path";
import { GIT, output, run } from "../support/programs.js";
import type { Race } from "./in-process.js";
import { EDIT, race, raceWithGit, type Shell, statusOf, withServer, words } from "./server.js";
import { type BenchTree, generateRepository, leaveThisSecond } from "./tree.js";

/* The server in situations that ordinary use brings: a hook's own index, Git LFS, and many submodules. */

const LINE = "status --porcelain -b";
const SUBMODULES = 120;
const git = words(GIT);
const SIDES = [`"$served" ${LINE}`, `${git} --no-optional-locks ${LINE}`];

/** As under `git commit <path>`: a copy of the index under a new name, with one entry staged anew. */
const NEW_INDEX = `export GIT_INDEX_FILE=$PWD/.git/next-index-$((++n))-$$; cp -p .git/index "$GIT_INDEX_FILE"; ${EDIT}; ${git} add "$file"`;
const DROP_INDEX = "unset GIT_INDEX_FILE; rm -f .git/next-index-*";

function warmUp(shell: Shell): void {
  shell(`for ((run = 0; run < 200; run++)); do ${EDIT}; ${SIDES[0]}; done`);
}

function raceWithNewIndex(shell: Shell, runs: number): ReturnType<typeof race> {
  warmUp(shell);
  const [ours, theirs] = shell(`${NEW_INDEX}; ${SIDES.join("; echo =; ")}; ${DROP_INDEX}`).split("=\n");
  const figures = race(shell, SIDES, `${DROP_INDEX}; ${NEW_INDEX}`, runs);
  shell(DROP_INDEX);
  if (ours !== theirs || statusOf(shell).declined > 0)
    throw new Error("a new index file was not served as by git");
  return figures;
}

/** `change` is followed by the one call that may be declined. */
function raceWithLfs(shell: Shell, change: string, runs: number): ReturnType<typeof race> {
  const write = "head -c 100000 /dev/urandom >large.bin";
  const setUp = `${git} lfs install --local --skip-repo; echo '*.bin filter=lfs -text' >.git/info/attributes`;
  try {
    shell(
      `mkdir -p .git/info; ${setUp}; ${write}; ${git} add -f large.bin; ${git} commit -qm large; sleep 1; ${git} update-index -q --refresh`,
    );
    warmUp(shell);
    const before = `${write}; ${change}; ${SIDES[0]} >/dev/null`;
    const [trace, ours, theirs] = shell(
      `${before}; TSGIT_TRACE=1 ${SIDES[0]} 2>&1 >/dev/null; echo =; ${SIDES.join("; echo =; ")}`,
    ).split("=\n");
    if (ours !== theirs || !trace.includes('"served":true'))
      throw new Error("a file of Git LFS was not served as by git");
    return race(shell, SIDES, before, runs);
  } finally {
    shell(`rm -f large.bin .git/info/attributes; ${git} config --remove-section filter.lfs`);
  }
}

async function treeWithSubmodules(scratch: string): Promise<BenchTree> {
  const [source, root] = [join(scratch, "submodule"), join(scratch, "superproject")];
  const settings = ["user.name=Benchmark", "user.email=benchmark@example.com", "protocol.file.allow=always"];
  const gitIn = (cwd: string, ...args: string[]) =>
    output([...GIT, ...settings.flatMap((each) => ["-c", each]), ...args], { cwd });
  for (const folder of [source, root]) gitIn(await generateRepository(folder, 19), "commit", "-qm", "first");
  for (let rank = 0; rank < SUBMODULES; rank++)
    gitIn(root, "submodule", "add", "-q", source, `modules/${rank}`);
  await leaveThisSecond();
  gitIn(root, "submodule", "foreach", "git update-index --refresh");
  gitIn(root, "commit", "-qm", "submodules");
  const cleanIndex = join(scratch, "superproject-index");
  output(["cp", ".git/index", cleanIndex], { cwd: root });
  const paths = gitIn(root, "ls-files", "*.c").trim().split("\n");
  return { root, scratch, paths, cleanIndex, copiedIndex: cleanIndex };
}

export function stayingServedRaces(tree: BenchTree, scratch: string): Race[] {
  const hasLfs = run([...GIT, "lfs", "version"], { cwd: scratch }).status === 0;
  const changes = { committed: `${git} commit -qm more large.bin`, edited: ":" };
  return [
    {
      title: `Server: \`${LINE}\`, first call with a new index file`,
      run: (runs) => withServer(tree, (shell) => raceWithNewIndex(shell, runs)),
    },
    ...Object.entries(hasLfs ? changes : {}).map(
      ([name, change]): Race => ({
        title: `Server: \`${LINE}\`, second call after a file of Git LFS was ${name}`,
        run: (runs) => withServer(tree, (shell) => raceWithLfs(shell, change, runs)),
      }),
    ),
    {
      title: `Server, ${SUBMODULES} submodules: \`${LINE}\` after an edit`,
      run: async (runs) =>
        withServer(await treeWithSubmodules(scratch), (shell) => raceWithGit(shell, LINE, EDIT, runs)),
    },
  ];
}

/** The resident MB as each index file joins. All of them are written and asked about in turn, ten times. */
export function memoryWithIndexFiles(tree: BenchTree): Promise<number[]> {
  return withServer(tree, (shell) => {
    const sizes = [1, 2, 3, 4, 5].map((count) => {
      const use = `export GIT_INDEX_FILE=$PWD/.git/next-index-$n; [ -e "$GIT_INDEX_FILE" ] || cp -p .git/index "$GIT_INDEX_FILE"`;
      shell(
        `for ((run = 0; run < 10; run++)); do for ((n = 1; n <= ${count}; n++)); do ${use}; ${EDIT}; ${git} add "$file"; ${SIDES[0]}; done; done`,
      );
      return statusOf(shell).memory / 1e6;
    });
    shell(DROP_INDEX);
    return sizes;
  });
}
