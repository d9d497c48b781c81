import { once } from "node:events";
import * as fs from "node:fs";
import { connect } from "node:net";
import { describe, expect, it, onTestFinished } from "vitest";
import { Declined } from "../../src/base/own-process.js";
import { declinedBy, RecentDeclines } from "../../src/server/declines.js";
import { start, until } from "../support/running.js";
import { createRepository, utf8 } from "../support/sandbox.js";
import { copyWithLimits, DESPITE_LOAD, HAS_SERVER, startServer } from "../support/server.js";

it("only the latest 20 causes are kept, each of bounded size", () => {
  const declines = new RecentDeclines();
  for (let rank = 0; rank < 100; rank++) {
    declines.add(new Declined("often"));
    declines.add(new Declined("once", { path: `${rank}`.padEnd(1e5, "x") }));
  }
  declines.add(declinedBy(new Error("x".repeat(1e5))));
  const list = declines.list();
  expect([declines.total, list.length, list[1].path.slice(0, 3), list[2].count]).toEqual([
    201,
    20,
    "99x",
    100,
  ]);
  expect(JSON.stringify(list).length).toBeLessThan(1e5);
});

describe.runIf(HAS_SERVER)("server status", DESPITE_LOAD, () => {
  it("gives each reason for declining with its count, file and cure", () => {
    const large = `${utf8("é")}\n\x1b\xff`;
    const repo = createRepository({ [large]: "", "d/x.bin": "1\n", ".gitattributes": "*.bin filter=f\n" });
    repo.edit(large, "line\n".repeat(300_000));
    repo.edit("d/x.bin", "2\n");
    const server = startServer(repo);
    server.declined(["explain"], /not served/);
    for (const cwd of [".", "d"]) server.declined(["diff", "--", ":/", ":/!d"], /above 1 MiB/, { cwd });
    server.declined(["-c", "filter.f.clean=cat", "status"], /program/);
    server.declined(["ls-files", ...Array(12).fill("x".repeat(100_000))], /request is larger/);
    const pathBase64 = repo.path(large).toString("base64");
    expect(server.status()).toMatchObject({
      declined: 5,
      declines: [
        { reason: "the request is larger than 1 MiB", count: 1, cure: expect.stringContaining("fewer") },
        { count: 1, path: `${repo.root}/d/x.bin`, cure: expect.stringContaining("once for each change") },
        {
          reason: expect.stringContaining("1 MiB"),
          count: 2,
          pathBase64,
          cure: expect.stringContaining("pathspec"),
        },
        { reason: "this command is not served", count: 1 },
      ],
    });
    expect(server.manage("status").stdout).toContain(
      `  2 declined: it compares the content of a file above 1 MiB\n    file: "${repo.root}/${utf8("é")}\\n\\033\xff"\n    cure: leave`,
    );
  });

  it("names the file whose comparison takes too long", () => {
    // The same few lines in unrelated orders: none can be set aside, and the shortest diff takes many seconds to find.
    const lines = (step) =>
      Array.from({ length: 150_000 }, (_, rank) => `${((rank * rank * step) % 999_983) % 97}\n`).join("");
    const repo = createRepository({ hard: lines(3) });
    repo.edit("hard", lines(7));
    const server = startServer(repo);
    const env = { PATH: `${repo.home}/bin` };
    repo.write("../home/bin/node", "#!/bin/sh\n", { mode: 0o755 });
    repo.run([server.client, "diff", "--minimal"], { env });
    expect(server.status().declines).toMatchObject([
      { reason: "a comparison takes too long", path: `${repo.root}/hard` },
    ]);
  });

  it("tells of a client that left", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    repo.write("endless", "");
    fs.truncateSync(repo.path("endless"), 2 ** 38);
    const { child } = start(repo, ["fingerprint"], { program: [server.client] });
    await until(() => server.status().repositories.length > 0);
    child.kill();
    await until(() => server.status().declined > 0);
    expect(server.status().declines).toMatchObject([{ reason: "the client left before the answer" }]);
  });

  it("is answered, and calls are served, however many clients have stalled", async () => {
    const server = startServer(createRepository({ a: "" }));
    const { socket: path } = server;
    const sockets = [];
    onTestFinished(() => sockets.map((socket) => socket.destroy()));
    while (sockets.length < 500) {
      sockets.push(connect(path).on("error", () => {}));
      await once(sockets.at(-1), "connect");
    }
    expect([server.status().pid, server.served(["ls-files"]).stdout]).toEqual([server.pid, "a\n"]);
    expect(fs.readdirSync(`/proc/${server.pid}/fd`).length).toBeLessThan(300);
  });

  it("is answered while the server is full of calls", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo, copyWithLimits(repo, { mostCalls: 1 }));
    repo.write("endless", "");
    fs.truncateSync(repo.path("endless"), 2 ** 38);
    start(repo, ["fingerprint"], { program: [server.client] });
    await until(() => server.status().repositories.length > 0);
    expect(server.declined(["ls-files"], /full of calls/).stdout).toBe("a\n");
    expect(server.status().declines[0].reason).toBe("the server is full of calls");
  });
});
