import { ok } from "node:assert";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { digest, SHA1 } from "../../src/base/hash.js";
import { CommitGraph } from "../../src/objects/reading/commit-graph.js";
import { GIT, output } from "../support/programs.js";
import type { Target } from "./target.js";

const COMMITS_PER_LAYER = 8;

/** Has git write a chain of two layers, with merges of two commits and of more. */
function makeChain(cwd: string): { layers: Buffer[]; oids: string[] } {
  const git = (command: string) =>
    output([...GIT, "-c", "user.name=Fuzz", "-c", "user.email=fuzz@example.com", ...command.split(" ")], {
      cwd,
    }).trim();
  mkdirSync(cwd);
  git("init -q");
  const oids: string[] = [];
  for (let rank = 1; rank <= 2 * COMMITS_PER_LAYER; rank++) {
    const parents = oids.slice(-1 - (rank % 4)).map((oid) => ` -p ${oid}`);
    oids.push(git(`commit-tree -m sample${parents.join("")} ${SHA1.emptyTreeId}`));
    if (rank % COMMITS_PER_LAYER > 0) continue;
    git(`update-ref HEAD ${oids.at(-1)}`);
    git("commit-graph write --reachable --split=no-merge");
  }
  const read = (name: string) => readFileSync(join(cwd, ".git/objects/info/commit-graphs", name));
  const names = read("commit-graph-chain").toString().trim().split("\n");
  return { layers: names.map((name) => read(`graph-${name}.graph`)), oids };
}

/** The samples lack their checksum and get it here, or no damage would get past it. */
const sealed = (content: Buffer) => Buffer.concat([content, digest(SHA1, content)]);

export function graphTargets(folder: string): Record<string, Target> {
  const { layers, oids } = makeChain(join(folder, "graph"));
  const targetFor = (level: number): Target => ({
    samples: [layers[level].subarray(0, -SHA1.size)],
    run(content) {
      const graph = new CommitGraph([...layers.slice(0, level), sealed(content)], SHA1);
      for (const oid of oids) {
        const place = graph.placeOf(oid);
        ok(place === undefined || graph.idAt(place) === oid);
      }
      for (let place = 0; place < graph.count; place++) {
        ok(graph.timeAt(place) >= 0);
        for (const parent of graph.parentsAt(place) ?? []) ok(graph.idAt(parent).length === SHA1.size * 2);
      }
    },
  });
  return { "commit-graph": targetFor(0), "commit-graph layer": targetFor(1) };
}
