import { type ByteString, beforeNul, fromBuffer } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { Failure, ioFailure } from "../../base/errors.js";
import { misreadingOf, UTF8_BYTE_ORDER_MARK } from "../../base/misread-text.js";
import { checkFileIsShared } from "../../base/own-process.js";
import { readWholeFile } from "../../base/whole-file.js";
import { absolutePath } from "../../paths/absolute.js";
import { Wildcard } from "../../paths/wildmatch.js";
import type { FilePair } from "../file-pair.js";

export interface OrderOptions {
  /** Has a pattern a line. Files are listed by the first pattern that they match. */
  orderFile?: ByteString;
  /** The listing starts at `path`. The files before it go to the end, or are dropped. */
  start?: { readonly path: ByteString; readonly rotates: boolean };
}

/** What ignore files may have, but git takes for part of a pattern here. */
const STRAY_BYTES: Readonly<Record<string, RegExp>> = {
  "starts with a byte-order mark": new RegExp(`^${UTF8_BYTE_ORDER_MARK}`),
  "has CRLF line ends": /\r\n/,
  "has a pattern that ends in white space": /^[^#\n].*[ \t]$/m,
};

function misreadingOfOrder(text: ByteString, name: ByteString): ByteString | undefined {
  const fault = Object.keys(STRAY_BYTES).find((each) => STRAY_BYTES[each].test(text));
  const cause =
    misreadingOf(text, name, "rules")?.replace(/, so its .*/, "") ?? (fault && `'${name}' ${fault}`);
  return (
    cause &&
    `${cause}, so its patterns may not match; save it as plain UTF-8, with only LF after each pattern`
  );
}

function readPatterns({ cwd, warn }: Context, name: ByteString): Wildcard[] {
  const path = absolutePath(cwd, name);
  checkFileIsShared(path);
  let text: ByteString;
  try {
    text = fromBuffer(readWholeFile(path));
  } catch (cause) {
    throw ioFailure("failed to read orderfile", name, cause);
  }
  const misreading = misreadingOfOrder(text, name);
  if (misreading !== undefined) warn(misreading);
  return (text.match(/[^\n]+/g) ?? [])
    .filter((line) => !line.startsWith("#"))
    .map((line) => new Wildcard(beforeNul(line)));
}

/** A pattern also matches all that is inside a directory which it matches. */
function rankOf(patterns: readonly Wildcard[], path: ByteString): number {
  const names = [path, ...[...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index))];
  const rank = patterns.findIndex((pattern) => names.some((name) => pattern.matches(name)));
  return rank < 0 ? patterns.length : rank;
}

function sorted(pairs: readonly FilePair[], patterns: readonly Wildcard[]): FilePair[] {
  return pairs
    .map((pair) => ({ pair, rank: rankOf(patterns, pair.after.path) }))
    .sort((left, right) => left.rank - right.rank)
    .map(({ pair }) => pair);
}

/** `-O`, `--skip-to` and `--rotate-to`. */
export function orderPairs(
  context: Context,
  pairs: FilePair[],
  { orderFile, start }: OrderOptions,
): FilePair[] {
  const ordered = orderFile === undefined ? pairs : sorted(pairs, readPatterns(context, orderFile));
  if (start === undefined) return ordered;
  const first = ordered.findIndex(({ after }) => after.path === start.path);
  if (first < 0) throw new Failure("INVALID_ARGUMENT", `No such path '${start.path}' in the diff`);
  return ordered.slice(first).concat(start.rotates ? ordered.slice(0, first) : []);
}
