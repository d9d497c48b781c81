import * as fs from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { loadNative } from "../../src/base/native.js";
import { createRepository } from "../support/sandbox.js";

const native = loadNative({});
const OPTIONAL = ["expandPaths.target", "lstatEntries.selection", "hashFiles.sizes"];

/** A sound request to each function, with nothing that the function does not read. */
function soundRequests() {
  const repo = createRepository({ a: "1" });
  const [bytes, offsets, oidSize] = [fs.readFileSync(repo.path(".git/index")), Uint32Array.of(12, 76), 20];
  const root = Buffer.from(`${repo.root}\0`);
  const table = { bytes, offsets, oidSize };
  const one = (Type) => new Type(1);
  const files = { names: Buffer.from("a\0"), starts: one(Uint32Array), records: Buffer.alloc(60) };
  const batch = { root, ...files, oidSize, threads: 1, stop: one(Int32Array) };
  const watcher = native.inotify?.open();
  onTestFinished(() => native.inotify?.close({ watcher }));
  return {
    locateEntries: { ...table, version: 2 },
    expandPaths: { bytes, count: 0, oidSize, target: Buffer.alloc(100) },
    skipCachedTrees: { data: Buffer.from("\0-1 0\n"), oidSize, start: 0, count: 1 },
    testField: { bytes, offsets, found: one(Uint8Array), at: 0, mask: -1, least: 0xffffffff },
    copyPaths: {
      ...table,
      next: one(Uint32Array),
      block: Buffer.alloc(100),
      stops: Buffer.alloc(256, 1),
      terminator: 0,
    },
    lstatEntries: {
      ...table,
      root,
      selection: one(Uint32Array),
      skipFlags: 0,
      recentFrom: 0,
      threads: 1,
      wantedBits: 0,
      statBits: one(Uint32Array),
      isWanted: one(Uint8Array),
      progress: new Uint32Array(3),
    },
    listUntracked: {
      ...table,
      root,
      start: 0,
      end: 1,
      directoryLength: 0,
      threads: 1,
      stop: one(Uint32Array),
    },
    hashFiles: {
      ...batch,
      start: 0,
      end: 1,
      plans: Uint8Array.of(1),
      outcomes: one(Uint8Array),
      sizes: one(Uint32Array),
      checksType: true,
      done: one(Uint32Array),
    },
    packFiles: {
      ...batch,
      slots: one(Uint32Array),
      descriptor: -1,
      level: -1,
      end: one(BigInt64Array),
      broken: one(Int32Array),
      offsets: one(Float64Array),
      crcs: one(Uint32Array),
    },
    readPlainFile: {
      path: Buffer.from(`${repo.root}/a\0`),
      rootLength: 1,
      largest: 1,
      mode: one(Uint32Array),
    },
    compareTexts: {
      texts: [bytes, root],
      plans: Uint8Array.of(8),
      results: new Int32Array(100),
      places: new Int32Array(3),
      threads: 1,
      stop: one(Int32Array),
    },
    digest: { parts: [bytes], result: Buffer.alloc(20) },
    deflate: { bytes, level: 1, target: Buffer.alloc(1000) },
    inflate: { bytes, mayBreakOff: false, target: Buffer.alloc(10) },
    connectSocket: { path: Buffer.from(`${repo.root}/no-socket`), patience: 1 },
    preferHugePages: { bytes: Buffer.alloc(8192), pageSize: 4096 },
    hasReader: { descriptor: 1 },
    ...(watcher && {
      addWatch: { watcher, path: root, mask: 2, fileSystem: one(Uint32Array) },
      removeWatch: { watcher, id: 1 },
      readEvents: { watcher, target: Buffer.alloc(1000) },
      stopAwaiting: { watcher },
      close: { watcher },
      awaitEvents: { watcher },
      findPeer: { descriptor: -1 },
      haveMountsChanged: { descriptor: -1 },
    }),
  };
}

const call = (name, request) => (native[name] ?? native.inotify[name] ?? native.server[name])(request);

function wrongValuesFor(value) {
  if (typeof value === "number") return [0.5, Number.NaN, Number.POSITIVE_INFINITY, 2 ** 32, 1n, true];
  if (Array.isArray(value)) return [["text"], value[0]];
  if (!ArrayBuffer.isView(value)) return [1];
  return [new Float32Array(1000), new DataView(value.buffer), value.buffer, [...value], 1];
}

describe.runIf(native)("a request to the addon", () => {
  it("is refused by name if any field is misspelt, missing or of the wrong type", async () => {
    const requests = soundRequests();
    const exported = [native, native.inotify ?? {}, native.server ?? {}].flatMap((each) =>
      Object.getOwnPropertyNames(each),
    );
    const untested = exported.filter(
      (name) => !(name in requests) && !["inotify", "server", "open"].includes(name),
    );
    expect(untested).toEqual(["exitNow"]);
    for (const [name, request] of Object.entries(requests)) {
      await call(name, request);
      for (const [field, value] of Object.entries(request)) {
        const { [field]: _, ...others } = request;
        const wrong = [null, "1", {}, ...wrongValuesFor(value)];
        if (OPTIONAL.includes(`${name}.${field}`)) await call(name, { ...others, [field]: undefined });
        else wrong.push(undefined);
        for (const bad of [{ [`${field}s`]: value }, ...wrong.map((each) => ({ [field]: each }))])
          expect
            .soft(() => call(name, { ...others, ...bad }), `${name}.${field}`)
            .toThrow(`needs '${field}'`);
      }
      for (const nothing of [undefined, null, 1])
        expect.soft(() => call(name, nothing), name).toThrow(TypeError);
    }
    expect(() => native.exitNow({ status: 0 })).toThrow("needs 'code'");
  });

  it.each([
    ["lstatEntries", { progress: new Uint32Array(2) }, "'progress' to be longer"],
    ["lstatEntries", { root: Buffer.from("folder") }, "'root' to be closed by a NUL"],
    ["listUntracked", { end: 2 }, "'offsets' to be longer"],
    ["listUntracked", { end: 0 }, "'end' to be after 'start'"],
    ["hashFiles", { records: Buffer.alloc(59) }, "'records' to be longer"],
    ["hashFiles", { oidSize: 64 }, "'oidSize' to be 20 or 32"],
    ["packFiles", { crcs: new Uint32Array(0) }, "'crcs' to be longer"],
    ["digest", { result: Buffer.alloc(19) }, "'result' to be 20 or 32 bytes"],
  ])("is refused if it would lead %s out of bounds (%#)", (name, change, message) => {
    expect(() => call(name, { ...soundRequests()[name], ...change })).toThrow(message);
  });
});
