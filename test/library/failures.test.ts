import { existsSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { openRepository } from "../../src/index.js";
import { failsWith, open } from "../support/library.js";
import { until } from "../support/running.js";
import { createRepository, PROJECT } from "../support/sandbox.js";

vi.mock("node:zlib", { spy: true });

const inNode = (repo, body) =>
  repo.run([
    process.execPath,
    "-e",
    `require("${PROJECT}").openRepository().then(async (repository) => { ${body} })`,
  ]);

describe("arguments", () => {
  it("of the wrong kind are refused", async () => {
    const repository = await open(createRepository({ a: "" }));
    const calls = [
      () => openRepository(7),
      () => openRepository(".", { env: { HOME: 7 } }),
      () => openRepository(".", { config: "a.b=c" }),
      () => openRepository(".", { onWarning: "log" }),
      () => repository.diffFiles(null),
      () => repository.diffFiles({ signal: new AbortController() }),
      () => repository.diffFiles({ pathspecs: "a" }),
      () => repository.diffFiles({ verify: "some" }),
      () => repository.lsFiles({ others: true, exclude: "b" }),
      () => repository.lsFiles({ others: "false" }),
      () => repository.explain(["a"]),
      () => repository.updateIndex("a"),
      () => repository.updateIndex((index) => index.update([7])),
      () => repository.updateIndex((index) => void index.put(null)),
      () => repository.updateIndex((index) => index.setFlags(["a"])),
    ];
    for (const call of calls) await failsWith(call(), { code: "USAGE" });
  });

  it("are copied when the call is made", async () => {
    const repo = createRepository({ a: "", b: "" });
    repo.writeAll({ c: "", d: "" });
    const repository = await open(repo);
    const options = { pathspecs: [Buffer.from("a")] };
    const listing = repository.lsFiles(options);
    options.pathspecs[0].write("b");
    options.others = true;
    expect(await listing).toMatchObject([{ path: "a" }]);
    await repository.updateIndex((index) => {
      const [batch, permissions] = [["c"], { add: true }];
      index.update(batch, permissions);
      batch[0] = "d";
      permissions.add = false;
    });
    expect(repo.git("ls-files")).toBe("a\nb\nc\n");
  });
});

describe("the transactions of one process", () => {
  it("wait for each other in order, whatever the timeout", async () => {
    const repo = createRepository();
    const order = [];
    const repositories = await Promise.all(
      [0, 1, 2, 3].map(() => open(repo, { config: { "core.indexLockTimeout": 0 } })),
    );
    const hold = (rank) => new Promise((done) => setTimeout(() => done(order.push(rank)), 20 - 5 * rank));
    await Promise.all(repositories.map((repository, rank) => repository.updateIndex(() => hold(rank))));
    expect(order).toEqual([0, 1, 2, 3]);
  });

  it("can be aborted in the queue, which then moves on", async () => {
    const repository = await open(createRepository(), { config: { "core.indexLockTimeout": 0 } });
    let release;
    const first = repository.updateIndex(() => new Promise((done) => (release = done)));
    const second = repository.updateIndex(() => expect.unreachable(), { signal: AbortSignal.timeout(50) });
    const third = repository.updateIndex(() => "third");
    await failsWith(second, { code: "ABORTED" });
    await until(() => release);
    release("first");
    expect(await Promise.all([first, third])).toEqual(["first", "third"]);
  });

  it("do not wait for ever for the one that they are inside", async () => {
    const repository = await open(createRepository(), { config: { "core.indexLockTimeout": 0 } });
    await failsWith(
      repository.updateIndex(() => repository.updateIndex(() => {})),
      { code: "INDEX_LOCKED" },
    );
  });
});

it("a step sees the files and attributes as they are when it runs", async () => {
  const repo = createRepository({ a: "1" });
  repo.edit("a", "2");
  repo.write("b", "1\r\n");
  const left = await (await open(repo)).updateIndex(async (index) => {
    await index.update(["a"]);
    repo.edit("a", "formatted");
    repo.write(".gitattributes", "b text");
    await index.update(["b"], { add: true });
    return index.refresh();
  });
  expect([left, repo.git("show", ":b")]).toEqual([[{ path: "a", needs: "update" }], "1\n"]);
});

it("one signal can serve many calls without a warning", () => {
  const body = `const { signal } = new AbortController();
    await Promise.all(Array.from({ length: 40 }, (_, n) => n % 2 ? repository.diffFiles({ signal }) : repository.updateIndex(() => {}, { signal })));
    console.log(require("events").getEventListeners(signal, "abort").length)`;
  expect(inNode(createRepository({ a: "" }), body)).toEqual({ stdout: "0\n", stderr: "", status: 0 });
});

describe.each([
  [
    "post-index-change, and the call succeeds since the index has been replaced",
    ".git/hooks/post-index-change",
    "done",
    "",
  ],
  ["the monitor, and the call fails", ".git/monitor", "ABORTED", "a\n"],
])("an abort ends the hook", (title, hook, outcome, left) => {
  it(title, async () => {
    const repo = createRepository({ a: "" });
    repo.write(hook, "#!/bin/sh\nsleep 1000 &\necho $! >pid.new; mv pid.new pid; wait\n", { mode: 0o755 });
    if (hook.endsWith("monitor")) repo.git("config", "core.fsmonitor", hook);
    const controller = new AbortController();
    const update = (await open(repo)).updateIndex((index) => index.remove(["a"]).then(() => "done"), {
      signal: controller.signal,
    });
    await until(() => repo.exists("pid"));
    controller.abort();
    expect(await update.catch((error) => error.code)).toBe(outcome);
    const status = `/proc/${repo.read("pid").trim()}/status`;
    await until(() => !existsSync(status) || /^State:.Z/m.test(repo.run(["cat", status]).stdout));
    expect(repo.git("-c", "core.fsmonitor=false", "ls-files")).toBe(left);
  });
});

it("a fault in the hook's settings fails the call before the index is replaced", async () => {
  const repo = createRepository({ a: "" });
  const repository = await open(repo, { config: { "hook.x.event": "post-index-change" } });
  await failsWith(
    repository.updateIndex((index) => index.remove(["a"])),
    { code: "INVALID_CONFIG" },
  );
  expect(repo.git("ls-files")).toBe("a\n");
});

it.each([1, 2, 1000])("a large file among %i is not compressed on the event loop", async (count) => {
  const { deflateSync } = await import("node:zlib");
  const repo = createRepository();
  const names = Array.from({ length: count }, (_, n) => `f${n}`);
  for (const name of names)
    repo.write(name, name === "f0" ? Buffer.alloc(8 << 20, new Random(1).bytes(1000)) : name);
  deflateSync.mockClear();
  await (await open(repo)).updateIndex((index) => index.update(names, { add: true }));
  expect(deflateSync.mock.calls.filter(([bytes]) => bytes.length > 1 << 20)).toHaveLength(0);
  expect([repo.git("cat-file", "-s", ":f0"), repo.git("fsck", "--no-dangling")]).toEqual([
    `${8 << 20}\n`,
    "",
  ]);
});
