import { expectSameAsGit, snapshotFile } from "../../support/oracle.js";

/** Git's `diff` refreshes the index whatever it is told. This undoes that, so each command line finds the same files stale. */
export function expectSameDiff(repo, args, options) {
  const restore = snapshotFile(repo.path(".git/index"));
  const result = expectSameAsGit(repo, args, options);
  restore();
  return result;
}

/** Each line is split at its spaces. */
export function expectSameLines(repo, lines, options) {
  for (const line of lines) expectSameDiff(repo, line.split(" "), options);
}
