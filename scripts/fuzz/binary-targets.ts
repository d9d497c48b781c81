import { deepStrictEqual } from "node:assert";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Native } from "../../src/base/native.js";
import { createDelta } from "../../src/diff/output/binary-delta.js";
import { ByteReader } from "../../src/index-format/byte-reader.js";
import type { EntryTable } from "../../src/index-format/entry-table.js";
import { encodeBitmap, readBitmap, unpackBitmap } from "../../src/index-format/ewah.js";
import { CachedTrees, invalidateCacheTree } from "../../src/index-format/extensions/cache-tree.js";
import { mergeSplitIndex } from "../../src/index-format/extensions/split-index.js";
import { hasExtendedFlags } from "../../src/index-format/find-entries.js";
import { parseIndex } from "../../src/index-format/parse.js";
import { applyDelta } from "../../src/objects/reading/delta.js";
import { parseLooseObject } from "../../src/objects/reading/loose-object.js";
import { Pack } from "../../src/objects/reading/pack.js";
import { PackIndex } from "../../src/objects/reading/pack-index.js";
import { directoryAbove } from "../../src/paths/directories.js";
import { GIT, output } from "../support/programs.js";
import { sourceOf, type Target } from "./target.js";

const OID_SIZE = 20;

/** Has git write an index with each extension, a pack with deltas, and a loose object. */
function makeSamples(cwd: string) {
  const git = (command: string, input?: string) =>
    output([...GIT, "-c", "user.name=Fuzz", "-c", "user.email=fuzz@example.com", ...command.split(" ")], {
      cwd,
      input,
    });
  const read = (path: string) => readFileSync(join(cwd, ".git", path));
  const named = (folder: string, part: string) =>
    read(join(folder, readdirSync(join(cwd, ".git", folder)).find((name) => name.includes(part)) ?? ""));
  git("init -q");
  mkdirSync(join(cwd, "dir/sub"), { recursive: true });
  for (const round of [1, 2, 3]) {
    for (const name of ["a", "dir/b", "dir/sub/c", "z.git"])
      writeFileSync(join(cwd, name), `${name} text\n`.repeat(20 + round));
    git("add -A");
    git("commit -qm sample");
  }
  const blob = git("rev-parse :a").trim();
  const loose = read(`objects/${blob.slice(0, 2)}/${blob.slice(2)}`);
  git("repack -adq");
  const indexes = [read("index")];
  git("update-index --index-info", `100644 ${blob} 1\tm\n100644 ${blob} 2\tm\n100644 ${blob} 3\tn\n`);
  for (const command of [
    "--force-remove n --skip-worktree a",
    "--index-version 4",
    "--untracked-cache --index-version 3",
    "--split-index --no-untracked-cache",
    "--chmod=+x z.git",
  ]) {
    git(`-c core.fsmonitor=false; update-index ${command}`);
    indexes.push(read("index"));
  }
  const oids = git("cat-file --batch-all-objects --batch-check=%(objectname)").trim().split("\n");
  return {
    indexes,
    loose,
    oids,
    shared: named(".", "sharedindex."),
    pack: named("objects/pack", ".pack"),
    packIndex: named("objects/pack", ".idx"),
  };
}

/** Gives the addon's other functions a table that has passed the checks. */
async function useNatively(entries: EntryTable, native: Native, workTree: string): Promise<void> {
  const { bytes, offsets, oidSize, count } = entries;
  const table = { bytes, offsets, oidSize, root: Buffer.from(`${workTree}\0`), threads: 0 };
  const results = {
    statBits: new Uint32Array(count),
    isWanted: new Uint8Array(count),
    progress: new Uint32Array(3),
  };
  deepStrictEqual(hasExtendedFlags(entries, native), hasExtendedFlags(entries, undefined));
  native.copyPaths({
    ...table,
    next: new Uint32Array(1),
    block: Buffer.allocUnsafeSlow(200),
    stops: new Uint8Array(256).fill(1, 0, 1),
    terminator: 0,
  });
  await native.lstatEntries({
    ...table,
    ...results,
    selection: undefined,
    skipFlags: 0,
    recentFrom: 0,
    wantedBits: 0xffffffff,
  });
  if (count > 0)
    await native.listUntracked({
      ...table,
      start: 0,
      end: count,
      directoryLength: 0,
      stop: new Uint32Array(1),
    });
}

export function binaryTargets(folder: string, native: Native | undefined): Record<string, Target> {
  const samples = makeSamples(folder);
  const shared = parseIndex(samples.shared, OID_SIZE, undefined).entries;
  const readIndex = (bytes: Buffer, addon: Native | undefined) => {
    const { entries: own, link, cacheTree, monitor } = parseIndex(bytes, OID_SIZE, addon);
    const entries = link ? mergeSplitIndex(link, own, shared, addon) : own;
    const trees = cacheTree && [
      cachedTreesOf(entries, new CachedTrees(cacheTree, OID_SIZE, addon)),
      invalidateCacheTree(cacheTree, OID_SIZE, new Set([""]), { native: addon }),
    ];
    return {
      entries,
      trees,
      unchecked: monitor && unpackBitmap(monitor.unchecked, entries.count),
      all: Array.from({ length: entries.count }, (_, at) => entries.entry(at)),
    };
  };
  const readPack = (pack: Buffer, packIndex: Buffer) => {
    const opened = new Pack(new PackIndex(sourceOf(packIndex), OID_SIZE), sourceOf(pack), OID_SIZE);
    for (const rank of samples.oids.map((oid) => opened.index.rankOf(oid)).filter((each) => each >= 0)) {
      opened.info(opened.index.offsetAt(rank));
      opened.read(opened.index.offsetAt(rank));
    }
  };
  const base = Buffer.from("a line of the base\n".repeat(20));
  return {
    index: {
      samples: samples.indexes,
      // The addon and TypeScript must accept the same files, and make the same of them.
      async run(bytes) {
        const found = readIndex(bytes, native);
        try {
          deepStrictEqual(found, readIndex(bytes, undefined));
        } catch (cause) {
          throw new Error("only the addon accepts this index, or it reads it differently", { cause });
        }
        if (native) await useNatively(found.entries, native, folder);
      },
    },
    bitmap: {
      samples: [encodeBitmap(Uint8Array.from({ length: 900 }, (_, bit) => Number(bit % 300 < 5)))],
      run: (bytes) => unpackBitmap(readBitmap(new ByteReader(bytes, "a bitmap")), 1000),
    },
    pack: { samples: [samples.pack], run: (bytes) => readPack(bytes, samples.packIndex) },
    "pack index": { samples: [samples.packIndex], run: (bytes) => readPack(samples.pack, bytes) },
    delta: {
      samples: [createDelta(base, Buffer.concat([Buffer.from("new"), base, base.subarray(7)]))],
      run: (bytes) => applyDelta(base, bytes),
    },
    "loose object": { samples: [samples.loose], run: parseLooseObject },
  };
}

function cachedTreesOf(entries: EntryTable, known: CachedTrees) {
  return Array.from({ length: entries.count }, (_, position) => {
    const directory = directoryAbove(entries.path(position));
    const { start, end } = entries.rangeOfPrefix(directory);
    return known.treeOf(directory, end - start);
  });
}
