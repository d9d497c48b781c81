import { expect, it } from "vitest";
import { readArguments } from "../../src/commands/arguments.js";
import { DESCRIPTION } from "../../src/commands/update-index/options.js";
import { expectSameUpdate } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

it("a long command line is read in place, and each argument once", () => {
  let reads = 0;
  const args = new Proxy(Array(1000).fill(["--add", "path"]).flat(), {
    get: (target, key) => {
      if (/^\d+$/.test(String(key))) reads++;
      return target[key];
    },
  });
  const reader = readArguments(args, DESCRIPTION);
  reader.next();
  expect(reads).toBe(1);
  expect([...reader]).toHaveLength(args.length - 1);
  expect(reads).toBe(args.length);
});

it("--cacheinfo can be repeated, in both its forms and between paths", () => {
  const repo = createRepository({ a: "1" });
  repo.edit("a", "2");
  const oid = repo.git("rev-parse", ":a").trim();
  const forms = (rank) => [
    "--cacheinfo",
    `100644,${oid},d/${rank}`,
    "--cacheinfo",
    "100755",
    oid,
    `-${rank}`,
  ];
  const args = Array.from({ length: 500 }, (_, rank) => forms(rank)).flat();
  expect(expectSameUpdate(repo, ["update-index", "--add", ...args, "a", ...forms(500)]).status).toBe(0);
});
