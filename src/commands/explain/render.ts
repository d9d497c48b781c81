import type { ChalkInstance } from "chalk";
import { type ByteString, fromText, isUtf8, toText } from "../../base/bytes.js";
import { formatMode } from "../../base/modes.js";
import { commonCause } from "../../explain/common-cause.js";
import type { Explanations } from "../../explain/explain-entries.js";
import type { Explanation } from "../../explain/explanation.js";
import type { IgnoringRule, Reason, StatDifference } from "../../explain/types.js";
import { isAbsolute } from "../../paths/absolute.js";
import { quotePath } from "../../paths/quote.js";
import { relativeToPrefix } from "../../paths/user-path.js";

const WIDTH = 80;
const LABEL_WIDTH = 11;
const CACHED_WIDTH = 24;
/** A survey of a copied tree would otherwise scroll its summary's point away. */
const SHOWN_A_REASON = 10;

type Tone = "green" | "yellow" | "red";

/** For each reason: its colour, its name in the summary, and what it means. */
const REASONS: Readonly<Record<Reason, readonly [Tone, string, string]>> = {
  clean: ["green", "clean", "nothing differs from what the index cached"],
  racy: ["green", "racy", "clean, but only its content can prove that"],
  stale: ["yellow", "stale", "listed as changed, but its content is the same"],
  content: ["red", "modified", "its content has changed"],
  mode: ["red", "mode changed", "its executable bit differs"],
  type: ["red", "type changed", "it is another kind of file now"],
  deleted: ["red", "deleted", "the file is gone"],
  unmerged: ["red", "unmerged", "resolve the conflict, then stage the result"],
  "intent-to-add": ["yellow", "intent-to-add", "it is announced, but has no content staged"],
  submodule: ["red", "submodule changed", "at another commit, or edited inside (commit there first)"],
  unreadable: ["red", "unreadable", "check its permissions and those of its folders"],
  flagged: ["green", "flagged", "it is not checked, and has not changed"],
  hidden: ["red", "hidden change", "it has changed, but a flag keeps it from being checked"],
  untracked: ["yellow", "untracked", "the index does not have it"],
  ignored: ["green", "ignored", "the index does not have it, and a rule keeps it out"],
};

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    if (lines.length > 0 && `${lines.at(-1)} ${word}`.length <= width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

function shownPath(path: ByteString): string {
  return toText(quotePath(path, !isUtf8(path) || /\p{Cc}/u.test(toText(path))));
}

function formatTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace("T", " ").replace(".000", "");
}

/** The cached value and the actual one. */
function formatDifference({ field, cached, actual, actualTime = actual }: StatDifference): string[] {
  if (field === "mode") return [cached, actual].map(formatMode);
  if (field !== "mtime" && field !== "ctime") return [cached, actual].map(String);
  // The index's 32 bits fit a time before 1970 and one after 2038. The one nearer to the file's is likelier.
  const signed = cached | 0;
  const cachedTime = Math.abs(signed - actualTime) < Math.abs(cached - actualTime) ? signed : cached;
  return [cached === 0 ? "none" : formatTime(cachedTime), formatTime(actualTime)];
}

function describeContent({ content, conversions, reason }: Explanation): string | undefined {
  if (content === "unread") return ["clean", "mode", "type"].includes(reason) ? "not read" : undefined;
  const route = conversions.length > 0 ? ` through ${conversions.join(", then ")}` : "";
  return `read${route}; ${content === "same" ? "matches" : "differs from"} the index`;
}

/** Lays explanations out for 80 columns. Only paths and commands, which must stay whole, can be wider. */
export class Renderer {
  constructor(
    private readonly chalk: ChalkInstance,
    private readonly prefix: ByteString,
  ) {}

  /** `isSurvey`: no path was named, so long runs of one reason are cut short. */
  render({ files, cures, examined }: Explanations, isSurvey: boolean): string {
    const counts = new Map<Reason, number>();
    const blocks: string[] = [];
    for (const file of files) {
      counts.set(file.reason, (counts.get(file.reason) ?? 0) + 1);
      if (!isSurvey || (counts.get(file.reason) ?? 0) <= SHOWN_A_REASON) blocks.push(this.block(file));
    }
    const hidden = [...counts].filter(([, count]) => isSurvey && count > SHOWN_A_REASON);
    if (hidden.length > 0) {
      const more = hidden
        .map(([reason, count]) => `${count - SHOWN_A_REASON} more ${REASONS[reason][1]}`)
        .join(", ");
      blocks.push(
        this.chalk.dim(
          wrap(`... and ${more}. Name paths, or use --json, to see them all.`, WIDTH).join("\n"),
        ),
      );
    }
    if (isSurvey || files.length > 1) blocks.push(this.summary(files, examined, counts));
    if (cures.length > 0) blocks.push(this.rereading(cures));
    return `${blocks.join("\n\n")}\n`;
  }

  private rereading(cures: readonly string[]): string {
    const count = `${cures.length} clean ${cures.length === 1 ? "path" : "paths"}`;
    const commands = [...new Set(cures)].slice(0, SHOWN_A_REASON).map((cure) => `  ${this.chalk.cyan(cure)}`);
    return [`Each status and diff has to read ${count} again. To end that, run:`, ...commands].join("\n");
  }

  private block(file: Explanation): string {
    const { chalk } = this;
    const [tone, name, meaning] = REASONS[file.reason];
    const path = shownPath(relativeToPrefix(file.path, this.prefix));
    const fitsOneLine = `${path}: ${name} - ${meaning}`.length <= WIDTH;
    const lines = [`${chalk.bold(path)}:${fitsOneLine ? " " : "\n  "}${chalk[tone](name)} - ${meaning}`];
    const row = (label: string, text: string): number =>
      lines.push(`  ${chalk.dim(label.padEnd(LABEL_WIDTH - 2))}${text}`);
    const paragraph = (label: string, text: string | undefined): void => {
      if (text) row(label, wrap(text, WIDTH - LABEL_WIDTH).join(`\n${" ".repeat(LABEL_WIDTH)}`));
    };
    paragraph("flags", file.flags.join(", "));
    if (file.differences.length > 0) row("", chalk.dim(`${"cached".padEnd(CACHED_WIDTH)}actual`));
    for (const difference of file.differences) {
      const [cached, actual] = formatDifference(difference);
      row(difference.field, `${cached.padEnd(CACHED_WIDTH)}${chalk.yellow(actual)}`);
    }
    if (file.ignoredBy !== undefined) row("rule", this.describeRule(file.ignoredBy));
    if (file.racy)
      paragraph(
        "racy",
        "its stat data matches, but is no older than the index, so an edit in that same second would not show",
      );
    if (file.smudged)
      paragraph(
        "smudged",
        "a writer could not vouch for the content behind its stat data, and cached size 0 so that it can never match",
      );
    paragraph("content", describeContent(file));
    if (file.fix !== undefined) row("fix", chalk.cyan(file.fix));
    return lines.join("\n");
  }

  private describeRule({ source, line, pattern }: IgnoringRule): string {
    const path = fromText(source);
    const shownPattern = /\p{Cc}/u.test(pattern) ? shownPath(fromText(pattern)) : pattern;
    return `${shownPath(isAbsolute(path) ? path : relativeToPrefix(path, this.prefix))}:${line}: ${shownPattern}`;
  }

  private summary(
    files: readonly Explanation[],
    examined: number,
    counts: ReadonlyMap<Reason, number>,
  ): string {
    const unclean = [...counts].filter(([reason]) => !["clean", "untracked", "ignored"].includes(reason));
    const total = unclean.reduce((sum, [, count]) => sum + count, 0);
    const tracked = `${examined} tracked ${examined === 1 ? "file" : "files"}`;
    if (total === 0) return `${tracked}, all plainly clean.`;
    const tally = unclean.map(([reason, count]) => `${count} ${REASONS[reason][1]}`).join(", ");
    const lines = wrap(`${tracked}, ${total} not plainly clean: ${tally}.`, WIDTH);
    const cause = commonCause(files, examined);
    // The command starts a line of its own unless all fits on one, so that it is never cut in two.
    const causeLines =
      cause === undefined
        ? []
        : cause.length <= WIDTH
          ? [cause]
          : cause.split(/(?<=[;,]) (?=run |which |and )/).flatMap((part) => wrap(part, WIDTH));
    return [...lines, ...causeLines.map((line) => this.chalk.bold(line))].join("\n");
  }
}
