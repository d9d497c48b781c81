import type { ByteString } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import { formatMode } from "../../base/modes.js";
import { type FilePair, percentOf, statusLetterOf } from "../../diff/file-pair.js";
import { quotePath } from "../../paths/quote.js";
import { relativeToPrefix } from "../../paths/user-path.js";
import {
  conflictCode,
  type PathStatus,
  renameOf,
  type Status,
  submoduleStateOf,
  type TrackedChange,
  versionsOf,
} from "../../status/status-facts.js";
import { pathFields } from "../json.js";

/** How the lines of `status` are spelled. */
export interface Spelling {
  readonly nulTerminated: boolean;
  readonly escapeHighBytes: boolean;
  /** Paths are shown from this directory, unless lines end in NUL. */
  readonly prefix: ByteString;
}

type BranchSlot = "header" | "localbranch" | "remotebranch" | "nobranch";
export type StatusSlot = "added" | "changed" | "unmerged" | "untracked" | BranchSlot;
export type Paint = (slot: StatusSlot, text: string) => ByteString;

export interface ShortSpelling extends Spelling {
  /** Changes inside a submodule get letters of their own. */
  readonly detailsSubmodules: boolean;
  readonly paint: Paint;
}

function spell(
  path: ByteString,
  { nulTerminated, escapeHighBytes, prefix }: Spelling,
  quotesSpaces = false,
): ByteString {
  if (nulTerminated) return path;
  const quoted = quotePath(prefix === "" ? path : relativeToPrefix(path, prefix), escapeHighBytes);
  return quotesSpaces && quoted.includes(" ") && !quoted.startsWith('"') ? `"${quoted}"` : quoted;
}

function unstagedLetter(change: TrackedChange, pair: FilePair, { detailsSubmodules }: ShortSpelling): string {
  const state = detailsSubmodules ? submoduleStateOf(change) : undefined;
  return state?.commit ? "M" : state?.modified ? "m" : state?.untracked ? "?" : statusLetterOf(pair);
}

function shortLine(change: TrackedChange, spelling: ShortSpelling): ByteString {
  const { staged, unstaged, conflict } = change;
  const { paint, nulTerminated } = spelling;
  const code = conflict
    ? paint("unmerged", conflictCode(conflict.stages))
    : (staged ? paint("added", statusLetterOf(staged)) : " ") +
      (unstaged ? paint("changed", unstagedLetter(change, unstaged, spelling)) : " ");
  const path = spell(change.path, spelling, true);
  const source = renameOf(change)?.before.path;
  if (source === undefined) return `${code} ${path}`;
  return nulTerminated ? `${code} ${path}\0${source}` : `${code} ${spell(source, spelling, true)} -> ${path}`;
}

/** `--short` and `--porcelain`, without the ends of the lines. */
export function shortLines({ changes, untracked, ignored }: Status, spelling: ShortSpelling): ByteString[] {
  const other = (sign: string) => (path: ByteString) =>
    `${spelling.nulTerminated ? sign : spelling.paint("untracked", sign)} ${spell(path, spelling, true)}`;
  return [
    ...changes.map((change) => shortLine(change, spelling)),
    ...untracked.map(other("??")),
    ...ignored.map(other("!!")),
  ];
}

function submoduleField(change: TrackedChange): string {
  const state = submoduleStateOf(change);
  return state
    ? `S${state.commit ? "C" : "."}${state.modified ? "M" : "."}${state.untracked ? "U" : "."}`
    : "N...";
}

function version2Line(change: TrackedChange, spelling: Spelling, nullId: ObjectId): ByteString {
  const { staged, unstaged, conflict } = change;
  const { head, index, workTreeMode } = versionsOf(change);
  const sides = conflict?.stages ?? [head, index];
  const code = conflict
    ? conflictCode(sides)
    : [staged, unstaged].map((pair) => (pair ? statusLetterOf(pair) : ".")).join("");
  const modes = [...sides.map(({ mode }) => mode), workTreeMode].map(formatMode);
  const fields = [code, submoduleField(change), ...modes, ...sides.map(({ oid }) => oid ?? nullId)].join(" ");
  const [path, rename] = [spell(change.path, spelling), renameOf(change)];
  if (rename === undefined) return `${conflict ? "u" : "1"} ${fields} ${path}`;
  const separator = spelling.nulTerminated ? "\0" : "\t";
  return `2 ${fields} ${statusLetterOf(rename)}${percentOf(rename)} ${path}${separator}${spell(rename.before.path, spelling)}`;
}

/** `--porcelain=v2`, without the ends of the lines. */
export function version2Lines(
  { changes, untracked, ignored }: Status,
  spelling: Spelling,
  nullId: ObjectId,
): ByteString[] {
  const conflictsLast = [
    ...changes.filter(({ conflict }) => !conflict),
    ...changes.filter(({ conflict }) => conflict),
  ];
  return [
    ...conflictsLast.map((change) => version2Line(change, spelling, nullId)),
    ...untracked.map((path) => `? ${spell(path, spelling)}`),
    ...ignored.map((path) => `! ${spell(path, spelling)}`),
  ];
}

export function jsonOfStatus({ path, oldPath, ...facts }: PathStatus): object {
  return { ...pathFields(path), ...facts, ...(oldPath !== undefined && pathFields(oldPath, "oldPath")) };
}
