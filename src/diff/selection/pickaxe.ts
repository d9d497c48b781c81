import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { Workspace } from "../../workspace/workspace.js";
import { comparedText, type TextOptions } from "../compared-text.js";
import { type FilePair, type FileSide, hasSameContent } from "../file-pair.js";
import { compareTexts, PLAIN_COMPARISON, someLineOf } from "../lines/compare.js";
import { escapeRegex } from "../lines/posix-regex.js";
import { hasUtf8Locale, posixScanner, type Scanner } from "../lines/scanner.js";
import { loadVersion } from "../side-content.js";

export interface PickaxeOptions extends TextOptions {
  /** `-S`: files in which the number of occurrences changed. */
  countedText?: ByteString;
  countsRegex?: boolean;
  /** `-G`: files in which an added or removed line matches. */
  linePattern?: ByteString;
  /** `--find-object`: files that are one of these objects on either side. */
  wantedObjects?: readonly ByteString[];
  ignoresCase?: boolean;
  /** If one file is found, keep them all. */
  keepsAllIfAny?: boolean;
}

type Test = (pair: FilePair) => Promise<boolean> | boolean;

function scannerOf({ context }: Workspace, source: ByteString, ignoresCase: boolean | undefined): Scanner {
  const scanner = posixScanner(source, { ignoresCase, isUtf8: hasUtf8Locale(context.env) });
  if (scanner === undefined) throw new Failure("INVALID_ARGUMENT", `invalid regex: ${source}`);
  return scanner;
}

/** Pairs that are known to have one content, or that are binary, fail the test. */
function testOfTexts(
  workspace: Workspace,
  options: TextOptions,
  test: (oldText: Buffer, newText: Buffer) => boolean,
  mostLines?: number,
): Test {
  const read = async (side: FileSide): Promise<Buffer | undefined> =>
    comparedText(
      workspace,
      side,
      await loadVersion(workspace, side, options.text ? "text" : "diff"),
      options,
      mostLines,
    );
  return async (pair) => {
    if (hasSameContent(pair)) return false;
    const [oldText, newText] = [await read(pair.before), await read(pair.after)];
    return oldText !== undefined && newText !== undefined && test(oldText, newText);
  };
}

function countOf(needle: ByteString, text: ByteString): number {
  let count = 0;
  for (let at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + needle.length)) count++;
  return count;
}

function changesCount(workspace: Workspace, needle: ByteString, options: PickaxeOptions): Test {
  const { countsRegex, ignoresCase, textconv } = options;
  const source = countsRegex ? needle : escapeRegex(needle);
  const scan = countsRegex || ignoresCase ? scannerOf(workspace, source, ignoresCase) : undefined;
  const count = (bytes: Buffer): number => {
    const text = bytes.toString("latin1");
    if (scan === undefined) return countOf(needle, text);
    let matches = 0;
    for (const _ of scan(text)) matches++;
    return matches;
  };
  return testOfTexts(
    workspace,
    { text: true, textconv },
    (oldText, newText) => count(oldText) !== count(newText),
    Number.POSITIVE_INFINITY,
  );
}

/** As in git, the options that choose how lines are compared have no say here. */
function changesLine(workspace: Workspace, pattern: ByteString, options: PickaxeOptions): Test {
  const scan = scannerOf(workspace, pattern, options.ignoresCase);
  const matches = (line: ByteString): boolean => !scan(line.endsWith("\n") ? line : `${line}\n`).next().done;
  return testOfTexts(workspace, options, (oldText, newText) => {
    const comparison = compareTexts(oldText, newText, PLAIN_COMPARISON);
    return comparison.edits.some((edit) => someLineOf(comparison, edit, matches));
  });
}

function testFor(workspace: Workspace, options: PickaxeOptions): Test {
  const { countedText, linePattern, wantedObjects = [] } = options;
  if (countedText !== undefined) return changesCount(workspace, countedText, options);
  if (linePattern !== undefined) return changesLine(workspace, linePattern, options);
  const { nullId } = workspace.repository.hash;
  return ({ before, after }) =>
    [before, after].some(
      ({ mode, oid, hashedAs }) => mode !== 0 && wantedObjects.includes(oid ?? hashedAs ?? nullId),
    );
}

/** Keeps the pairs whose change has to do with some text or object. */
export async function pickPairs(
  workspace: Workspace,
  pairs: FilePair[],
  options: PickaxeOptions,
): Promise<FilePair[]> {
  const test = testFor(workspace, options);
  const { pacer } = workspace.context;
  const picked: FilePair[] = [];
  for (const pair of pairs) {
    if (await test(pair)) picked.push(pair);
    if (options.keepsAllIfAny && picked.length > 0) return pairs;
    if (pacer.due()) await pacer.pause();
  }
  return picked;
}
