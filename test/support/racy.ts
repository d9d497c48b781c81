import { expect } from "vitest";
import { createRepository, PAST } from "./sandbox.js";

/** A test cannot pin a ctime, so these repositories do not compare it. */
export function pinnedRepository(files) {
  const repo = createRepository(files);
  repo.git("config", "core.trustctime", "false");
  return repo;
}

/** "racy" and "edited" are as new as the index, and "edited" has changed behind matching stat data. "old" is older. */
export function racyRepository() {
  const repo = pinnedRepository({ old: "old\n" });
  for (const name of ["racy", "edited"]) repo.write(name, "one\n", { mtime: PAST + 100 });
  repo.git("add", "racy", "edited");
  repo.write("edited", "two\n", { mtime: PAST + 100 });
  repo.touch(".git/index", PAST + 100);
  return repo;
}

export function cachedSize(repo, path) {
  return Number(/size: (\d+)/.exec(repo.git("ls-files", "--debug", path))[1]);
}

/** Dates the index after every ctime, so that a close look finds nothing racy. */
export function outliveCtimes(repo) {
  repo.touch(".git/index", Math.floor(Date.now() / 1000) + 100);
}

/** Sets a time to the nanosecond, which Node cannot. */
export function touchExactly(repo, name, time) {
  expect(repo.run(["touch", "-d", `@${time}`, name]).status).toBe(0);
}
