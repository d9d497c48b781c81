import type { ByteString } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import { formatMode } from "../../base/modes.js";
import { ASSUME_UNCHANGED, SKIP_WORKTREE } from "../../index-format/entry.js";
import { EXTENDED_FLAGS, HAS_EXTENDED_FLAGS, STAGE_SHIFT } from "../../index-format/entry-layout.js";
import { MONITORED } from "../../index-state/index-state.js";
import { factsOf, type LineEndings, lineEndingsOf } from "../../listing/facts.js";
import type { Listed, ListedEntry } from "../../listing/request.js";
import { abbreviate, defaultAbbreviation, SHORTEST_ABBREVIATION } from "../../objects/abbreviation.js";
import { quotePath } from "../../paths/quote.js";
import { relativeToPrefix } from "../../paths/user-path.js";
import type { Workspace } from "../../workspace/workspace.js";
import { jsonLine, pathFields } from "../json.js";
import type { Output } from "../streams/output.js";
import type { Settings } from "./options.js";
import { expandFormat } from "./placeholders.js";

const TAGS = {
  cached: "H",
  deleted: "R",
  modified: "C",
  other: "?",
  killed: "K",
  "resolve-undo": "U",
} as const;
/** The bit by which `--debug` shows that the monitor vouches for an entry. */
const MONITORED_FLAG = 1 << 21;
const PATHS_PER_BLOCK = 1024;

function debugLines({ workspace: { index }, position }: ListedEntry): string {
  const { stat, flags, stage } = index.entries.entry(position);
  const allFlags =
    flags |
    (stage << STAGE_SHIFT) |
    (flags & EXTENDED_FLAGS ? HAS_EXTENDED_FLAGS : 0) |
    (index.marks[position] & MONITORED ? MONITORED_FLAG : 0);
  return (
    `  ctime: ${stat.ctimeSeconds}:${stat.ctimeNanoseconds}\n  mtime: ${stat.mtimeSeconds}:${stat.mtimeNanoseconds}\n` +
    `  dev: ${stat.dev}\tino: ${stat.inode}\n  uid: ${stat.uid}\tgid: ${stat.gid}\n  size: ${stat.size}\tflags: ${allFlags.toString(16)}\n`
  );
}

/** Prints listed items as the options ask. */
export class Printer {
  private readonly escapeHighBytes: boolean;
  private readonly prefix: ByteString;
  private readonly showsTags: boolean;
  private readonly showsEndings: boolean;

  constructor(
    private readonly workspace: Workspace,
    private readonly settings: Settings,
    private readonly output: Output,
  ) {
    this.escapeHighBytes = workspace.repository.config.boolean("core.quotepath") ?? true;
    this.prefix = settings.fullName ? "" : workspace.repository.prefix;
    this.showsTags = Boolean(settings.tags || settings.marksAssumed || settings.marksMonitored);
    this.showsEndings = Boolean(settings.eol || settings.format?.includes("%(eol"));
  }

  /** A quicker way to print untracked paths. Undefined unless each line is just a path from the top. */
  barePathPrinter(): ((paths: readonly ByteString[]) => void) | undefined {
    const { json, nulTerminated } = this.settings;
    if (json || this.showsTags || this.showsEndings || this.prefix !== "") return undefined;
    const end = nulTerminated ? "\0" : "\n";
    const quoted = (text: ByteString): ByteString =>
      nulTerminated ? text : quotePath(text, this.escapeHighBytes);
    return (paths) => {
      for (let start = 0; start < paths.length; start += PATHS_PER_BLOCK) {
        const block = paths.slice(start, start + PATHS_PER_BLOCK);
        const all = block.join("");
        this.output.write((quoted(all) === all ? block : block.map(quoted)).join(end) + end);
      }
    };
  }

  /** Returns a promise only when files must be read. */
  print(item: Listed): Promise<void> | undefined {
    if (this.showsEndings && item.kind !== "resolve-undo")
      return lineEndingsOf(this.workspace, item).then((endings) => this.write(item, endings));
    this.write(item, undefined);
    return undefined;
  }

  private write(item: Listed, endings: LineEndings | undefined): void {
    const path = this.prefix === "" ? item.path : relativeToPrefix(item.path, this.prefix);
    this.output.write(this.settings.json ? this.json(item, path, endings) : this.line(item, path, endings));
  }

  private line(item: Listed, relativePath: ByteString, endings: LineEndings | undefined): ByteString {
    const { nulTerminated, format, stage, debug } = this.settings;
    const path = nulTerminated ? relativePath : quotePath(relativePath, this.escapeHighBytes);
    const entry = "position" in item ? item : undefined;
    const end = (nulTerminated ? "\0" : "\n") + (debug && entry ? debugLines(entry) : "");
    if (format !== undefined && entry) {
      const objectName = (): string =>
        this.objectName(entry.workspace.index.entries.oid(entry.position), item);
      return expandFormat(format, entry, { path, objectName, endings }) + end;
    }
    let columns = this.showsTags ? `${this.tag(item)} ` : "";
    if (item.kind === "resolve-undo") columns += this.stageColumns(item, item.mode, item.oid, item.stage);
    else if (stage && entry) {
      const { entries } = entry.workspace.index;
      columns += this.stageColumns(
        item,
        entries.mode(entry.position),
        entries.oid(entry.position),
        entries.stage(entry.position),
      );
    }
    if (endings)
      columns += `i/${endings.index.padEnd(5)} w/${endings.worktree.padEnd(5)} attr/${endings.attribute.padEnd(17)}\t`;
    return columns + path + end;
  }

  private json(item: Listed, path: ByteString, eol: LineEndings | undefined): ByteString {
    const facts = factsOf(item);
    const mode = facts.mode === undefined ? undefined : formatMode(facts.mode);
    const oid = facts.oid && this.objectName(facts.oid, item);
    const stat =
      this.settings.debug && "position" in item
        ? item.workspace.index.entries.stat(item.position)
        : undefined;
    return jsonLine({
      ...pathFields(path),
      ...facts,
      mode,
      oid,
      tag: this.showsTags ? this.tag(item) : undefined,
      eol,
      stat,
    });
  }

  private stageColumns(item: Listed, mode: number, oid: ObjectId, stage: number): string {
    return `${formatMode(mode)} ${this.objectName(oid, item)} ${stage}\t`;
  }

  private objectName(oid: ObjectId, item: Listed): string {
    const { abbrev } = this.settings;
    if (!abbrev) return oid;
    const { objects, repository } = "position" in item ? item.workspace : this.workspace;
    return abbreviate(
      objects,
      oid,
      abbrev === "default"
        ? defaultAbbreviation(objects, repository.config)
        : Math.max(abbrev, SHORTEST_ABBREVIATION),
    );
  }

  private tag(item: Listed): string {
    if (!("position" in item)) return TAGS[item.kind];
    const { entries, marks } = item.workspace.index;
    const flags = entries.flags(item.position);
    let tag: string = TAGS[item.kind];
    if (item.kind === "cached")
      tag = entries.stage(item.position) > 0 ? "M" : flags & SKIP_WORKTREE ? "S" : tag;
    const { marksAssumed, marksMonitored } = this.settings;
    return (marksAssumed && flags & ASSUME_UNCHANGED) || (marksMonitored && marks[item.position] & MONITORED)
      ? tag.toLowerCase()
      : tag;
  }
}
