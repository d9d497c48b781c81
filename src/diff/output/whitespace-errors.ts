import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { isSymlink } from "../../base/modes.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { FileSide } from "../file-pair.js";
import { countLines, NEWLINE } from "../lines/lines.js";
import { isBlank, trimEnd } from "../lines/text.js";
import type { Palette, Slot } from "./palette.js";

const CHECKS = [
  "space-before-tab",
  "indent-with-non-tab",
  "cr-at-eol",
  "blank-at-eol",
  "blank-at-eof",
  "tab-in-indent",
  "incomplete-line",
] as const;
type Check = (typeof CHECKS)[number];
const TRAILING_SPACE: readonly Check[] = ["blank-at-eol", "blank-at-eof"];

/** `core.whitespace`, or the `whitespace` attribute. */
export interface WhitespaceRule {
  readonly checks: ReadonlySet<Check>;
  readonly tabWidth: number;
}

function parseRule(text: ByteString): WhitespaceRule {
  const checks = new Set<Check>([...TRAILING_SPACE, "space-before-tab"]);
  let tabWidth = 8;
  for (const word of text.split(",").map((each) => each.trim())) {
    const name = word.replace(/^-/, "");
    const width = Number(/^tabwidth=(\d+)/.exec(name)?.[1]);
    if (width > 0 && width < 64) tabWidth = width;
    if (name === "") continue;
    // Any start of a name will do.
    for (const check of "trailing-space".startsWith(name)
      ? TRAILING_SPACE
      : CHECKS.filter((each) => each.startsWith(name)).slice(0, 1)) {
      if (name === word) checks.add(check);
      else checks.delete(check);
    }
  }
  if (checks.has("tab-in-indent") && checks.has("indent-with-non-tab")) {
    throw new Failure("INVALID_CONFIG", "cannot enforce both tab-in-indent and indent-with-non-tab");
  }
  return { checks, tabWidth };
}

function ruleOfPath({ attributes, repository }: Workspace, path: ByteString): WhitespaceRule {
  const attribute = attributes.of(path).get("whitespace");
  if (typeof attribute === "string") return parseRule(attribute);
  const configured = parseRule(repository.config.string("core.whitespace") ?? "");
  if (attribute === undefined) return configured;
  return {
    checks: attribute ? parseRule("indent-with-non-tab").checks : new Set(),
    tabWidth: configured.tabWidth,
  };
}

export function whitespaceRuleFor(workspace: Workspace, { path, mode }: FileSide): WhitespaceRule {
  const rule = ruleOfPath(workspace, path);
  // The target of a link never ends in a newline.
  return isSymlink(mode)
    ? { ...rule, checks: new Set([...rule.checks].filter((check) => check !== "incomplete-line")) }
    : rule;
}

/** What is wrong with a line, given without its newline; and the line in `slot`'s colour with the faults marked. */
export function inspectLine(
  line: ByteString,
  { checks, tabWidth }: WhitespaceRule,
  palette: Palette,
  slot: Slot,
): { faults: string[]; painted: ByteString } {
  const body = checks.has("cr-at-eol") && line.endsWith("\r") ? line.slice(0, -1) : line;
  const text = checks.has("blank-at-eol") ? trimEnd(body) : body;
  const indent = /^[ \t]*/.exec(text)?.[0] ?? "";
  const found = {
    "trailing whitespace": text !== body,
    "space before tab in indent": false,
    "indent with spaces": false,
    "tab in indent": false,
  };
  const steps = indent.split("\t");
  const lastSpaces = steps.pop() ?? "";
  let painted = "";
  for (const spaces of steps) {
    if (spaces !== "" && checks.has("space-before-tab")) {
      found["space before tab in indent"] = true;
      painted += `${palette.whitespace(spaces)}\t`;
    } else if (checks.has("tab-in-indent")) {
      found["tab in indent"] = true;
      painted += spaces + palette.whitespace("\t");
    } else painted += `${spaces}\t`;
  }
  found["indent with spaces"] = checks.has("indent-with-non-tab") && lastSpaces.length >= tabWidth;
  if (found["indent with spaces"]) painted += palette.whitespace(lastSpaces);
  const rest = text.slice(indent.length - (found["indent with spaces"] ? 0 : lastSpaces.length));
  if (rest !== "") painted += palette[slot](rest);
  if (text !== body) painted += palette.whitespace(body.slice(text.length));
  const faults = Object.entries(found).flatMap(([fault, isFound]) => (isFound ? [fault] : []));
  return { faults, painted: painted + line.slice(body.length) };
}

/** How many blank lines end a text. Git does not count one that ends within the first two bytes of the file. */
function blankTail(text: Buffer): number {
  let count = 0;
  for (let end = text.at(-1) === NEWLINE ? text.length - 1 : text.length; end >= 2; count++) {
    const start = text.lastIndexOf(NEWLINE, end - 1) + 1;
    if (!isBlank(text.toString("latin1", start, end))) break;
    end = start - 1;
  }
  return count;
}

/** If the new text ends in more blank lines than the old, the line numbers at which they start in each. */
export function addedBlankTail(
  oldText: Buffer,
  newText: Buffer,
  rule: WhitespaceRule,
): { oldLine: number; newLine: number } | undefined {
  if (!rule.checks.has("blank-at-eof")) return undefined;
  const [old, next] = [blankTail(oldText), blankTail(newText)];
  return next > old
    ? { oldLine: countLines(oldText) - old + 1, newLine: countLines(newText) - next + 1 }
    : undefined;
}
