import { availableParallelism } from "node:os";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { start } from "../support/running.js";
import { bytes, createRepository } from "../support/sandbox.js";
import { expectExercised, hostProject, LACKS_TOOLS, repositoryToExercise } from "./fixtures.js";
import { busyRepository, inRuntime, oddNameFor, SETUPS, treeOfFiles } from "./runtimes.js";

const project = hostProject();
const records = (text) => text.split("\0").slice(0, -1);

describe.skipIf(LACKS_TOOLS).each(SETUPS)("on %s", (_, runtime, scan) => {
  /** The program must also end by itself. */
  async function play(repo, scenario, env) {
    inRuntime(repo, runtime, scan);
    const { ended } = start(repo, [join(project, "every-call.mjs"), scenario], {
      program: runtime.argv,
      env,
    });
    const { stdout, stderr, status } = await ended;
    expect([stderr, status]).toEqual(["", 0]);
    return JSON.parse(bytes(stdout).toString());
  }

  it("every call of a repository, a live view and a transaction gives the right answer", async () => {
    const odd = oddNameFor(runtime);
    const repo = busyRepository(odd);
    const answers = await play(repo, "everything");
    const hookRan = repo.read("../home/hook-ran");
    const staged = records(repo.git("diff-index", "--cached", "-z", "--name-only", "HEAD"));
    const untracked = ["new/a.sjis", "new/b.served", "new/link", `new/${odd}.upper`];
    const tree = treeOfFiles(repo);
    const shared = {
      status: [
        " M edited",
        " D gone",
        ...untracked.map((path) => `?? ${path}`),
        "R  renamed",
        ` M ${odd}/edited`,
      ],
      branch: {
        name: "main",
        oid: repo.git("rev-parse", "HEAD").trim(),
        upstream: null,
        ahead: null,
        behind: null,
      },
      diffFiles: ["M\tedited", "D\tgone", `M\t${odd}/edited`],
      lsFiles: untracked,
      fingerprint: tree,
      hashFiles: records(repo.git("ls-tree", "-rz", tree)),
    };
    const steps = [["?? live/file"], ["A  live/file"], ["AM live/file"], ["?? live/file"], []];
    expect(answers).toEqual({
      scan,
      fresh: shared,
      live: shared,
      followed: {
        mode: scan === "native" ? "inotify" : "scan",
        seen: steps.map((step) => [step, step]),
        keyFollows: true,
        hasEnded: true,
      },
      diffIndex: ["R\trenamed"],
      readBlob: "same\n",
      isIgnored: [true, false],
      explain: ["stale"],
      stale: ["edited", "gone", `${odd}/edited`],
      failure: "NOT_A_REPOSITORY",
      notCalled: [],
    });
    // Git has written the index twice, and tsgit once.
    expect(hookRan.match(/\n/g)).toHaveLength(3);
    expect(staged).toEqual(["gone", "moved", ...untracked, "put", "renamed", "same", `${odd}/edited`]);
    expect(repo.git("diff-index", "--cached", "--name-only", tree)).toBe("edited\nput\nsame\n");
    expect([repo.git("show", ":put"), repo.git("ls-files", "-t", "touched")]).toEqual([
      "put\n",
      "S touched\n",
    ]);
  });

  it("stages on worker threads, waits for a lock and aborts", async () => {
    const repo = repositoryToExercise();
    const needsWorker = scan === "typescript" && availableParallelism() > 1;
    expectExercised(repo, await play(repo, "workers", needsWorker ? { NEEDS_WORKER: "1" } : {}), { scan });
  });

  it("an abort ends a filter", async () => {
    const repo = createRepository({ ".gitattributes": "file filter=slow\n" });
    repo.git("config", "filter.slow.clean", "touch started; sleep 600");
    repo.write("file", "1");
    expect([await play(repo, "abortedFilter"), repo.exists(".git/index.lock")]).toEqual(["ABORTED", false]);
  });
});
