import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { Config } from "../../repository/config/config.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type HeadingRule, LANGUAGES, PLAIN_TEXT } from "../drivers/built-in-headings.js";
import { driverOf } from "../drivers/drivers.js";
import type { FilePair, FileSide } from "../file-pair.js";
import { CR, type Lines, NEWLINE, SPACE } from "../lines/lines.js";
import { posixRegex } from "../lines/posix-regex.js";
import { trimEnd } from "../lines/text.js";

const LONGEST_HEADING = 80;
const VALID_UTF8 =
  /^(?:[\x00-\x7f]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})*/;

function rulesOf(config: Config, driver: ByteString): readonly HeadingRule[] | undefined {
  const setting = config.entries.findLast(
    ({ key }) => key === `diff.${driver}.xfuncname` || key === `diff.${driver}.funcname`,
  );
  if (setting === undefined) return Object.hasOwn(LANGUAGES, driver) ? LANGUAGES[driver] : undefined;
  return (setting.value ?? "").split("\n").map((line) => {
    const rejects = line.startsWith("!");
    const match = posixRegex(
      rejects ? line.slice(1) : line,
      setting.key.endsWith(".xfuncname") ? "extended" : "basic",
    );
    if (match === undefined)
      throw new Failure("INVALID_CONFIG", `Invalid regexp to look for hunk header: ${line}`);
    return { match, rejects };
  });
}

/** The heading in a line, if that opens a function. */
export type HeadingMatcher = (lines: Lines, line: number) => ByteString | undefined;

/** By the rules of the pair's driver. */
export function headingMatcher(workspace: Workspace, { before, after }: FilePair): HeadingMatcher {
  const rulesFor = (side: FileSide): readonly HeadingRule[] | undefined => {
    const driver = driverOf(workspace, side);
    return driver === undefined ? undefined : rulesOf(workspace.repository.config, driver);
  };
  const rules = rulesFor(before) ?? rulesFor(after) ?? PLAIN_TEXT;
  // Most lines of code are indented, and then need not even become strings.
  const skipsIndented = rules.every(({ rejects, isUnindented }) => rejects || isUnindented);
  return ({ bytes, starts }, line) => {
    const start = starts[line];
    if (skipsIndented && bytes[start] <= SPACE) return undefined;
    let end = starts[line + 1];
    if (bytes[end - 1] === NEWLINE) end -= end - 1 > start && bytes[end - 2] === CR ? 2 : 1;
    const text = bytes.toString("latin1", start, end);
    for (const { match, rejects } of rules) {
      const heading = match(text);
      if (heading !== undefined) return rejects ? undefined : heading;
    }
    return undefined;
  };
}

/** Finds the text that follows each hunk's `@@`: the nearest line above it that opens a function. */
export class Headings {
  private searchedUntil = 0;
  private latest: ByteString = "";

  constructor(
    private readonly headingIn: HeadingMatcher,
    private readonly lines: Lines,
  ) {}

  /** Must be asked about the hunks in order. */
  above(start: number): ByteString {
    let found: ByteString | undefined;
    for (let at = start - 1; at >= this.searchedUntil && found === undefined; at--)
      found = this.headingIn(this.lines, at);
    this.searchedUntil = start;
    if (found !== undefined)
      this.latest = VALID_UTF8.exec(trimEnd(found.slice(0, LONGEST_HEADING)))?.[0] ?? "";
    return this.latest;
  }
}
