import { once } from "node:events";
import * as fs from "node:fs";
import { connect } from "node:net";
import { basename, dirname } from "node:path";
import { describe, expect, it } from "vitest";
import { mutate } from "../../scripts/fuzz/mutate.js";
import { Random } from "../../scripts/support/random.js";
import { start, until } from "../support/running.js";
import { createRepository, TSGIT } from "../support/sandbox.js";
import { HAS_SERVER, startServer } from "../support/server.js";
import { IS_ROOT, mayUnshare, SEED } from "../support/tools.js";

const NOBODY = 65534;

function request(...fields) {
  const body = Buffer.from(`${fields.join("\0")}\0`, "latin1");
  const length = Buffer.alloc(4);
  length.writeUInt32BE(body.length);
  return Buffer.concat([length, body]);
}

/** Resolves with all that comes back. Without `hangsUp`, the server must end the connection. */
async function send(server, bytes, { hangsUp = false } = {}) {
  const socket = connect(server.socket).on("error", () => {});
  let reply = "";
  socket.on("data", (chunk) => (reply += chunk.toString("latin1")));
  socket[hangsUp ? "end" : "write"](bytes);
  await new Promise((resolve) => socket.on("close", resolve));
  return reply;
}

/** Runs a script as another user, in the socket's folder. */
function asNobody(server, script) {
  const prelude = `process.chdir(${JSON.stringify(server.folder)}); process.setgroups([]); process.setgid(${NOBODY});
    process.setuid(${NOBODY}); const net = require("net");`;
  return start(server.repo, ["-e", prelude + script], { program: [process.execPath] });
}

describe.runIf(HAS_SERVER && IS_ROOT)("another user", () => {
  it("is not served, even if the socket's folder is left open", async () => {
    const repo = createRepository({ secret: "" });
    const server = startServer(repo);
    const bytes = JSON.stringify([...request("run", repo.root, "", 1, "ls-files")]);
    const script = `const socket = net.connect("${basename(server.socket)}", () => console.log("connected"));
      socket.on("error", ({ code }) => code === "EACCES" && console.log(code)).write(Buffer.from(${bytes}));
      socket.pipe(process.stdout);`;
    expect((await asNobody(server, script).ended).stdout).toBe("EACCES\n");
    for (const path of [server.folder, server.socket]) fs.chmodSync(path, 0o777);
    expect((await asNobody(server, script).ended).stdout).toBe("connected\n");
  });

  it("cannot pose as the server, and is told nothing", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    const name = basename(server.socket);
    server.manage("stop");
    fs.chmodSync(server.folder, 0o777);
    const script = `net.createServer((socket) => {
        socket.on("error", () => {}).pipe(process.stdout, { end: false });
        socket.write("1\\0\\0\\0\\x04liesx\\0\\0\\0\\x01\\0");
      }).listen("${name}", () => console.log("listening"));`;
    const impostor = asNobody(server, script);
    await until(() => impostor.output.stdout !== "");
    expect(server.declined(["ls-files"], /not private/).stdout).toBe("a\n");
    expect(server.manage("status")).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("not private"),
    });
    fs.chmodSync(server.folder, 0o700);
    expect(server.declined(["ls-files"], /another user's/).stdout).toBe("a\n");
    expect(server.manage("stop")).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("another user"),
    });
    fs.chownSync(server.folder, NOBODY, NOBODY);
    server.declined(["ls-files"], /not private/);
    impostor.child.kill();
    expect(await impostor.ended).toMatchObject({ stdout: "listening\n", status: "SIGTERM" });
  });
});

describe.runIf(HAS_SERVER && IS_ROOT)("a client that sees other files gets its own answer", () => {
  it.runIf(mayUnshare())("in another mount namespace", () => {
    const [repo, other] = [createRepository({ outside: "" }), createRepository({ inside: "" })];
    const server = startServer(repo);
    const script = `mount --bind ${other.root} ${repo.root} && cd ${repo.root} && exec "$@"`;
    const prefix = ["unshare", "-m", "sh", "-c", script, "sh"];
    expect(server.served(["ls-files"]).stdout).toBe("outside\n");
    expect(server.declined(["ls-files"], /another mount namespace/, { prefix }).stdout).toBe("inside\n");
  });

  it("with other groups, or without the right to read everything", () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    repo.write("closed/new", "");
    fs.chmodSync(repo.path("closed"), 0);
    expect(server.served(["status"]).stdout).toBe("?? closed/\n");
    server.declined(["status"], /groups or rights/, { prefix: ["setpriv", "--groups=4321"] });
    const prefix = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"];
    expect(server.declined(["status"], /groups or rights/, { prefix }).stdout).toBe("");
    const advice = /calls from here are declined: the server has another set of groups or rights/;
    expect(repo.run([...prefix, ...TSGIT, "server", "status"]).stdout).toMatch(advice);
    expect(repo.run([...prefix, ...TSGIT, "server", "start"]).stderr).toMatch(advice);
  });

  it("and a server without that right warns of a closed folder each time, from its cache", () => {
    const repo = createRepository({ a: "" });
    const prefix = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"];
    const server = startServer(repo, [...prefix, ...TSGIT]);
    repo.write("closed/new", "");
    fs.chmodSync(repo.path("closed"), 0);
    for (const lstat of [1, 0])
      expect(server.call(["status"], { prefix })).toMatchObject({
        result: repo.run([...prefix, ...TSGIT, "status"]),
        trace: { served: true, lstat },
      });
  });

  it.runIf(mayUnshare())("and a server sees what is mounted into a work tree later", () => {
    const repo = createRepository({ "d/a": "" });
    const server = startServer(repo, ["unshare", "-m", ...TSGIT]);
    const prefix = ["nsenter", "-m", "-t", `${server.pid}`];
    const status = () => server.served(["-C", repo.root, "status"], { prefix }).stdout;
    expect(status()).toBe("");
    repo.run([...prefix, "mount", "-t", "tmpfs", "none", `${repo.root}/d`]);
    expect(status()).toBe(" D d/a\n");
    repo.run([...prefix, "umount", `${repo.root}/d`]);
    expect(status()).toBe("");
  });
});

describe.runIf(HAS_SERVER)("a malformed request ends only its own connection", () => {
  it("whether it is wrong, too long, or never finished", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    const sound = request("run", repo.root, "", 1, "ls-files");
    const unfinished = send(server, sound.subarray(0, 9));
    const patient = connect(server.socket);
    patient.write(sound.subarray(0, 2));
    const wrong = [
      request("walk", repo.root, "", 1, "ls-files"),
      request("run", "relative", "", 1, "ls-files"),
      request("run", repo.root, "wide", 1, "ls-files"),
      request("run", repo.root, "", 2, "ls-files"),
      request("run", repo.root, "", -1),
      Buffer.concat([sound, sound]),
      Buffer.alloc(4),
      Buffer.alloc(4, 0xff),
    ];
    for (const bytes of wrong) expect(await send(server, bytes)).toMatch(/^d\0\0\0.the request is/s);
    patient.write(sound.subarray(2));
    expect(String(await once(patient, "data"))).toMatch(/^w|^1\0\0\0.a\n/s);
    expect([await unfinished, server.status().pid]).toEqual(["", server.pid]);
  });

  it("under random damage", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    const random = new Random(SEED);
    const fields = Buffer.from(
      ["run", repo.root, 80, 4, "-c", "a.b=c", "status", "-sb", `HOME=${dirname(repo.root)}`].join("\0"),
    );
    const endings = new Set();
    for (let left = 2000; left > 0; left--) {
      const isFramed = left % 4 > 0;
      const damaged = mutate(isFramed ? fields : request(fields), random);
      const reply = await send(server, isFramed ? request(damaged.toString("latin1")) : damaged, {
        hangsUp: !isFramed,
      });
      endings.add(/x\0\0\0..$/s.test(reply) ? "served" : /the request is/.test(reply) ? "refused" : "other");
    }
    expect([...endings]).toEqual(expect.arrayContaining(["served", "refused"]));
    expect([server.served(["ls-files"]).stdout, server.status().pid]).toEqual(["a\n", server.pid]);
  });
});
