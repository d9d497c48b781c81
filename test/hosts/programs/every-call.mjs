// Uses all of the library in the current directory, and prints the answers and the functions that it left out.
// Usage: every-call.mjs <scenario>
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import * as tsgit from "tsgit";

const offered = new Set();
const called = new Set();

/** Keeps count of which of the object's functions are called. */
function counted(kind, object) {
  for (const name in object) if (typeof object[name] === "function") offered.add(`${kind}.${name}`);
  return new Proxy(object, {
    get(_, name) {
      called.add(`${kind}.${String(name)}`);
      return object[name];
    },
  });
}

const git = (...args) => execFileSync("git", args, { encoding: "utf8" }).trim();
const exact = ({ path, pathBytes }) => Buffer.from(pathBytes ?? path).toString("latin1");
const letters = (items) =>
  items.map(
    (item) => `${item.untracked ? "??" : (item.staged ?? " ") + (item.unstaged ?? " ")} ${exact(item)}`,
  );
const changes = (items) => items.map((item) => `${item.status}\t${exact(item)}`);

async function whatBothOffer(source) {
  return {
    status: letters(await source.status({ untracked: "all" })),
    branch: await source.branch(),
    diffFiles: changes(await source.diffFiles({ verify: true })),
    lsFiles: (await source.lsFiles({ others: true, excludeStandard: true })).map(exact),
    fingerprint: (await source.fingerprint())[0].oid,
    hashFiles: (await source.hashFiles()).map(
      (file) => `${file.mode.toString(8)} blob ${file.oid}\t${exact(file)}`,
    ),
  };
}

/** The status of `live/` after each step, as a call and as `changes` give it. */
async function follow(view) {
  const options = { pathspecs: ["live"], untracked: "all" };
  const statuses = view.changes(options);
  await statuses.next();
  const seen = [];
  const steps = [
    () => fs.writeFileSync("live/file", "1"),
    () => git("add", "live"),
    () => fs.appendFileSync("live/file", "2"),
    () => git("rm", "-qf", "--cached", "live/file"),
    () => fs.rmSync("live/file"),
  ];
  for (const step of steps) {
    const next = statuses.next();
    step();
    seen.push([letters((await next).value), letters(await view.status(options))]);
  }
  const keys = view.fingerprints();
  const [before] = (await keys.next()).value;
  fs.writeFileSync("live/file", "3");
  const [after] = (await keys.next()).value;
  const keyFollows = after.oid !== before.oid && after.oid === (await view.fingerprint())[0].oid;
  fs.rmSync("live/file");
  const last = statuses.next();
  await view.close();
  return { mode: view.mode, seen, keyFollows, hasEnded: (await last).done };
}

async function stageAll(repository, index) {
  const files = await repository.lsFiles({ modified: true, others: true, excludeStandard: true });
  const stale = await index.refresh();
  await index.update(
    files.map(({ path, pathBytes }) => pathBytes ?? path),
    { add: true, remove: true },
  );
  await index.put({ path: "put", content: "put\n", mode: 0o100755 });
  await index.remove(["same", "edited"]);
  await index.reset(["edited"]);
  await index.setFlags(["touched"], { skipWorktree: true });
  return stale.map(exact);
}

const SCENARIOS = {
  async everything() {
    const { openRepository, TsgitError } = counted("tsgit", { ...tsgit });
    const repository = counted("repository", await openRepository());
    fs.mkdirSync("live");
    const view = counted("view", await repository.watch());
    return {
      scan: repository.scan,
      fresh: await whatBothOffer(repository),
      live: await whatBothOffer(view),
      followed: await follow(view),
      diffIndex: changes(await repository.diffIndex("HEAD", { cached: true, renames: true })),
      readBlob: Buffer.from(await repository.readBlob(git("rev-parse", ":same"))).toString(),
      isIgnored: await repository.isIgnored(["built.o", "same"]),
      explain: (await repository.explain({ pathspecs: ["touched"] })).files.map(({ reason }) => reason),
      stale: await repository.updateIndex((index) => stageAll(repository, counted("index", index))),
      failure: await openRepository("/").catch((error) => error instanceof TsgitError && error.code),
      notCalled: [...offered].filter((name) => !called.has(name)),
    };
  },

  /** The transaction stays open, and so its workers alive, until one of them has answered. */
  async workers() {
    const threads = createRequire(import.meta.url)("node:worker_threads");
    const { postMessage } = threads.Worker.prototype;
    const answered = new Promise((resolve, reject) => {
      threads.Worker.prototype.postMessage = function (...args) {
        this.on("message", resolve).on("error", reject);
        return postMessage.apply(this, args);
      };
    });
    const exercise = (await import("./exercise.cjs")).default;
    return exercise(tsgit, ".", {}, () => process.env.NEEDS_WORKER && answered);
  },

  async abortedFilter() {
    const repository = await tsgit.openRepository();
    const controller = new AbortController();
    const staging = repository.updateIndex((index) => index.update(["file"], { add: true }), {
      signal: controller.signal,
    });
    while (!fs.existsSync("started")) await new Promise((resolve) => setTimeout(resolve, 5));
    controller.abort();
    return staging.catch(({ code }) => code);
  },
};

console.log(JSON.stringify(await SCENARIOS[process.argv[2]]()));
