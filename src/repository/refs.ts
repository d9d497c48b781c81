import { readdirSync, readlinkSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists, readFileIfExists, statIfExists } from "../base/files.js";
import type { ObjectId } from "../base/hash.js";
import type { GitDirectory } from "./git-directory.js";

const LONGEST_CHAIN = 5;
const OBJECT_ID = /^(?:[0-9a-f]{64}|[0-9a-f]{40})(?=\s|$)/i;
const MALFORMED_NAME = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|(?:^|\/)(?:[./]|$)|\.lock(?:\/|$)|\.$|^@$/;

/** The directory that holds a ref and its log. Some refs belong to one worktree. */
function homeOf({ gitDir, commonDir }: GitDirectory, name: ByteString): ByteString {
  return /^(?:[A-Z_-]+$|refs\/(?:bisect|worktree|rewritten)\/)/.test(name) ? gitDir : commonDir;
}

export function usesReftable({ commonDir }: GitDirectory): boolean {
  return statIfExists(`${commonDir}/reftable`) !== undefined;
}

function looseValue(directory: GitDirectory, name: ByteString): ByteString | undefined {
  const path = `${homeOf(directory, name)}/${name.replace(/^main-worktree\//, "")}`;
  const link = lstatIfExists(path)?.isSymbolicLink() ? readlinkSync(osPath(path), "latin1") : "";
  if (link.startsWith("refs/")) return `ref: ${link}`;
  return statIfExists(path)?.isFile() ? readFileIfExists(path)?.toString("latin1") : undefined;
}

function packedRefs({ commonDir }: GitDirectory): Buffer {
  return readFileIfExists(`${commonDir}/packed-refs`) ?? Buffer.alloc(0);
}

function packedValue(directory: GitDirectory, name: ByteString): ByteString | undefined {
  const packed = packedRefs(directory);
  const end = packed.indexOf(` ${name}\n`, 0, "latin1");
  return end < 0 ? undefined : packed.toString("latin1", packed.lastIndexOf("\n", end) + 1, end);
}

/** Where a chain of symbolic refs ends. An unborn branch has a name but no object. */
export function followRef(directory: GitDirectory, start: ByteString): { name: ByteString; oid?: ObjectId } {
  if (usesReftable(directory)) {
    throw new Failure(
      "UNSUPPORTED",
      `cannot read '${start}' in '${directory.gitDir}': refs in the reftable format are not supported`,
    );
  }
  let name = start;
  for (let step = 0; step < LONGEST_CHAIN && !MALFORMED_NAME.test(name); step++) {
    const value = looseValue(directory, name) ?? packedValue(directory, name) ?? "";
    if (!value.startsWith("ref:")) return { name, oid: OBJECT_ID.exec(value)?.[0].toLowerCase() };
    name = /^ref:[ \t]*([^ \t\r\n]*)/.exec(value)?.[1] ?? "";
  }
  return { name };
}

export function resolveRef(directory: GitDirectory, name: ByteString): ObjectId | undefined {
  return followRef(directory, name).oid;
}

export function currentBranch(directory: GitDirectory): ByteString | undefined {
  return /^refs\/heads\/(.*)$/s.exec(followRef(directory, "HEAD").name)?.[1];
}

/** The values that a ref has had, the latest first. */
export function refHistory(directory: GitDirectory, name: ByteString): ObjectId[] {
  const log = readFileIfExists(`${homeOf(directory, name)}/logs/${name}`)?.toString("latin1") ?? "";
  return Array.from(log.matchAll(/^[0-9a-f]+ ([0-9a-f]+) /gm), ([, oid]) => oid).reverse();
}

/** The objects that `git replace` has put others in place of. */
export function replacements(directory: GitDirectory): Map<ObjectId, ObjectId> {
  const packed = packedRefs(directory)
    .toString("latin1")
    .matchAll(/^([0-9a-f]+) refs\/replace\/([0-9a-f]+)$/gm);
  const replaced = new Map(Array.from(packed, ([, replacement, original]) => [original, replacement]));
  const folder = `${directory.commonDir}/refs/replace`;
  for (const original of statIfExists(folder) ? readdirSync(osPath(folder), "latin1") : []) {
    const replacement = resolveRef(directory, `refs/replace/${original}`);
    if (replacement !== undefined) replaced.set(original, replacement);
  }
  return replaced;
}
