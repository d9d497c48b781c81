import type { ByteString } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import { abbreviate, defaultAbbreviation } from "../../objects/abbreviation.js";
import { quotePath } from "../../paths/quote.js";
import type { Repository } from "../../repository/repository.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { TextOptions } from "../compared-text.js";
import type { LineOptions } from "../lines/compare.js";

export type Format =
  | "raw"
  | "name-only"
  | "name-status"
  | "check"
  | "numstat"
  | "stat"
  | "shortstat"
  | "dirstat"
  | "summary"
  | "patch";

/** What starts a context, removed or added line. */
export type Sign = " " | "-" | "+";

export type WordStyle = "plain" | "color" | "porcelain";

export interface DirstatOptions {
  measure: "changes" | "lines" | "files";
  isCumulative: boolean;
  leastPermille: number;
}

/** 0 leaves each to its default. */
export interface StatLayout {
  width: number;
  nameWidth: number;
  graphWidth: number;
  count: number;
}

/** A submodule whose commits are at hand. One that is new has no `from`, and one that is gone no `to`. */
export interface SubmoduleChange {
  readonly repository: Repository;
  readonly path: ByteString;
  readonly from: ObjectId | undefined;
  readonly to: ObjectId | undefined;
  /** Its tracked files differ from `to`. */
  readonly isModified: boolean;
}

/** How changes are shown. */
export interface OutputSettings extends TextOptions {
  formats: Set<Format>;
  lines: LineOptions;
  dirstat: DirstatOptions;
  stat: StatLayout;
  oldPrefix: ByteString;
  newPrefix: ByteString;
  linePrefix: ByteString;
  /** The signs of the lines in which whitespace errors are coloured. */
  highlightedSigns: string;
  nulTerminated?: boolean;
  /** The fewest digits of an object name. */
  abbrev?: number | "default";
  fullIndex?: boolean;
  binary?: boolean;
  /** What is printed in place of each sign. */
  indicators: Record<Sign, ByteString>;
  showsFunctions?: boolean;
  omitsDeleted?: boolean;
  wordStyle?: WordStyle;
  wordRegex?: ByteString;
  /** For files whose driver does not say what a word is. */
  defaultWordRegex?: ByteString;
  /** The diff program, if neither a driver nor the environment names one. */
  defaultExternal?: ByteString;
  submoduleFormat?: "short" | "log" | "diff";
  /** Without it, the format "diff" is refused. */
  printSubmoduleDiff?: (report: Report, change: SubmoduleChange) => Promise<void>;
  compactSummary?: boolean;
  hasColour?: boolean;
  /** In a combined diff, leave out hunks that merely take one side. */
  isDense?: boolean;
  reverse?: boolean;
  /** Taken off the start of paths. */
  within?: ByteString;
}

/** What every form of output works with. */
export class Report {
  private readonly escapeHighBytes: boolean;

  constructor(
    readonly workspace: Workspace,
    readonly settings: Readonly<OutputSettings>,
    readonly write: (text: ByteString) => void,
  ) {
    this.escapeHighBytes = workspace.repository.config.boolean("core.quotepath") ?? true;
  }

  line(text: ByteString, terminator = "\n"): void {
    this.write(this.settings.linePrefix + text + terminator);
  }

  /** A line of fields and then paths, in the form that `-z` chooses. */
  record(fields: ByteString | undefined, ...paths: ByteString[]): void {
    const { nulTerminated } = this.settings;
    const separator = nulTerminated ? "\0" : "\t";
    const names = (nulTerminated ? paths : paths.map((path) => this.quote(path))).join(separator);
    this.line(fields === undefined ? names : fields + separator + names, nulTerminated ? "\0" : "\n");
  }

  quote(path: ByteString): ByteString {
    return quotePath(path, this.escapeHighBytes);
  }

  relative(path: ByteString): ByteString {
    const { within } = this.settings;
    return within ? path.slice(within.length).replace(/^\//, "") : path;
  }

  /** `length` is undefined for the whole name. */
  objectName(oid: ObjectId | undefined, length: number | "default" | undefined): string {
    const { hash, config } = this.workspace.repository;
    if (length === undefined) return oid ?? hash.nullId;
    const { objects } = this.workspace;
    return abbreviate(
      objects,
      oid ?? hash.nullId,
      length === "default" ? defaultAbbreviation(objects, config) : length,
    );
  }
}
