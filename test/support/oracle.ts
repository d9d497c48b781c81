import * as fs from "node:fs";
import { expect } from "vitest";

/* A difference fails the test without ending it, so a loop over command lines reports each one that fails. */

function comparable({ stdout, status, stderr }, options) {
  return options.stderr ? { stdout, status, stderr } : { stdout, status };
}

function describeRun(args, result) {
  return `tsgit ${args.join(" ")}\n${result.stderr}`;
}

/**
 * For commands that only read: tsgit must give git's output and exit code, and with `stderr: true` its messages.
 * Other options are those of `Sandbox.run`. Returns tsgit's result.
 */
export function expectSameAsGit(sandbox, args, options = {}) {
  const actual = sandbox.tsgit(args, options);
  const expected = sandbox.tryGit(args, options);
  expect.soft(comparable(actual, options), describeRun(args, actual)).toEqual(comparable(expected, options));
  return actual;
}

const contentOf = (path) => (fs.existsSync(path) ? fs.readFileSync(path) : undefined);

/** What git makes of the index: entries, flags, stat data, resolve-undo records, the format version and the tree. */
function indexAsGitSeesIt(sandbox, indexPath, { cwd, env }, args) {
  const git = (words) => sandbox.tryGit(words.split(" "), { cwd, env });
  const entries = git("ls-files --full-name --stage -v --debug --resolve-undo :/");
  // Only tsgit's refresh renews the nanoseconds of an entry whose seconds match.
  if (args.some((word) => /^--(?:really-)?refr/.test(word)))
    entries.stdout = entries.stdout.replace(/(?<=^ {2}[cm]time: \d+):\d+$/gm, "");
  const restore = snapshotFile(indexPath);
  // This trusts the cached trees and needs every blob, so it exposes a stale cache or a missing object.
  const { stdout, status } = git("write-tree");
  restore();
  return { entries, version: contentOf(indexPath)?.readUInt32BE(4), tree: { stdout, status } };
}

function findIndex(sandbox, { cwd, env }) {
  const isMoved = Object.keys({ ...sandbox.env, ...env }).some((name) => /^GIT_.*(?:DIR|FILE)$/.test(name));
  if (cwd === undefined && !isMoved && fs.existsSync(sandbox.path(".git/HEAD")))
    return `${sandbox.root}/.git/index`;
  const args = ["rev-parse", "--path-format=absolute", "--git-path", "index"];
  return sandbox.tryGit(args, { cwd, env }).stdout.trimEnd();
}

/** Returns a function that puts the file back as it is now, mtime included. */
export function snapshotFile(path) {
  if (!fs.existsSync(path)) return () => fs.rmSync(path, { force: true });
  const content = fs.readFileSync(path);
  const seconds = Math.floor(fs.statSync(path).mtimeMs / 1000);
  return () => {
    fs.writeFileSync(path, content);
    fs.utimesSync(path, seconds, seconds);
  };
}

/**
 * For commands that write: runs tsgit, then git, from the same index, and also compares the indexes they leave.
 * tsgit goes first so that it cannot lean on objects that git wrote. Its index is the one left in place.
 */
export function expectSameUpdate(sandbox, args, options = {}) {
  const indexPath = findIndex(sandbox, options);
  const outcomeOf = (result) => ({
    ...comparable(result, options),
    locked: fs.existsSync(`${indexPath}.lock`),
  });
  const restoreOriginal = snapshotFile(indexPath);
  const actual = sandbox.tsgit(args, options);
  const [actualOutcome, actualBytes] = [outcomeOf(actual), contentOf(indexPath)];
  const actualIndex = indexAsGitSeesIt(sandbox, indexPath, options, args);
  const restoreActual = snapshotFile(indexPath);
  restoreOriginal();
  const label = describeRun(args, actual);
  expect.soft(actualOutcome, label).toEqual(outcomeOf(sandbox.tryGit(args, options)));
  // Git need not be asked twice about the same bytes, once it has found all their objects.
  const isProvenSame =
    actualIndex.tree.status === 0 && actualBytes && contentOf(indexPath)?.equals(actualBytes);
  if (!isProvenSame)
    expect.soft(actualIndex, label).toEqual(indexAsGitSeesIt(sandbox, indexPath, options, args));
  restoreActual();
  return actual;
}
