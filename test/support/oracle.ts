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

/** What git makes of the index: entries, flags, stat data, resolve-undo records and the format version. */
function indexAsGitSeesIt(sandbox, indexPath, { cwd, env }) {
  const list = (...args) => sandbox.tryGit(["ls-files", "--full-name", ...args, ":/"], { cwd, env });
  return {
    entries: list("--stage", "-v", "--debug"),
    resolveUndo: list("--resolve-undo").stdout,
    version: fs.existsSync(indexPath) ? fs.readFileSync(indexPath).readUInt32BE(4) : undefined,
    locked: fs.existsSync(`${indexPath}.lock`),
  };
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
  const where = sandbox.tryGit(["rev-parse", "--path-format=absolute", "--git-path", "index"], options);
  const indexPath = where.stdout.trimEnd();
  const restoreOriginal = snapshotFile(indexPath);
  const actual = sandbox.tsgit(args, options);
  const actualIndex = indexAsGitSeesIt(sandbox, indexPath, options);
  const actualTree = treeOfIndex(sandbox, indexPath, options);
  const restoreActual = snapshotFile(indexPath);
  restoreOriginal();
  const expected = sandbox.tryGit(args, options);
  const label = describeRun(args, actual);
  expect.soft(comparable(actual, options), label).toEqual(comparable(expected, options));
  expect.soft(actualIndex, label).toEqual(indexAsGitSeesIt(sandbox, indexPath, options));
  expect.soft(actualTree, label).toEqual(treeOfIndex(sandbox, indexPath, options));
  restoreActual();
  return actual;
}

/** `write-tree` trusts the cached trees and needs every blob, so it exposes a stale cache or a missing object. */
function treeOfIndex(sandbox, indexPath, { cwd, env }) {
  const restore = snapshotFile(indexPath);
  const { stdout, status } = sandbox.tryGit(["write-tree"], { cwd, env });
  restore();
  return { stdout, status };
}
