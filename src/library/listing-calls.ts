import { isAscii } from "../base/bytes.js";
import { commonCause } from "../explain/common-cause.js";
import { explainEntries } from "../explain/explain-entries.js";
import { flagNames } from "../index-format/entry.js";
import { EntryTexts } from "../index-format/entry-texts.js";
import { areIgnored } from "../listing/are-ignored.js";
import { factsOf } from "../listing/facts.js";
import { listFiles } from "../listing/list-files.js";
import { completeRequest } from "../listing/request.js";
import { resolveUserPath } from "../paths/user-path.js";
import { pathspecFor } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { NO_EXCLUSIONS, STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import { type Call, named } from "./boundary.js";
import { aBoolean, aDepth, aSignal, aText, listOf, readOptions, SCOPE, somePaths } from "./read-arguments.js";
import type {
  Abortable,
  ExplainOptions,
  ExplainResult,
  ListedFile,
  LsFilesOptions,
  PathInput,
} from "./types.js";

/* The calls that list paths, or say why they are listed. */

/** The commonest listing, without the steps that only the others need. */
async function everyEntry({ index: { entries }, context: { pacer } }: Workspace): Promise<ListedFile[]> {
  const texts = new EntryTexts(entries);
  const files: ListedFile[] = new Array(entries.count);
  for (let position = 0; position < entries.count; position++) {
    const path = texts.path(position);
    const flags = entries.flags(position);
    const file: ListedFile = {
      path,
      kind: "cached",
      mode: entries.mode(position),
      oid: texts.oid(position),
      stage: entries.stage(position),
      flags: flags === 0 ? [] : flagNames(flags),
    };
    files[position] = isAscii(path) ? file : { ...file, ...named(path) };
    if (position % 1024 === 0 && pacer.due()) await pacer.pause();
  }
  return files;
}

export function lsFiles(given?: LsFilesOptions): Call<ListedFile[]> {
  const {
    signal,
    pathspecs = [],
    excludeStandard,
    emptyDirectory,
    exclude: patterns = [],
    ...switches
  } = readOptions(given, {
    ...SCOPE,
    cached: aBoolean,
    modified: aBoolean,
    deleted: aBoolean,
    others: aBoolean,
    unmerged: aBoolean,
    ignored: aBoolean,
    directory: aBoolean,
    emptyDirectory: aBoolean,
    existing: aBoolean,
    recurseSubmodules: aBoolean,
    excludeStandard: aBoolean,
    exclude: listOf(aText),
    verify: aDepth,
  });
  const exclusions =
    excludeStandard || patterns.length > 0
      ? { ...(excludeStandard ? STANDARD_EXCLUSIONS : NO_EXCLUSIONS), patterns }
      : undefined;
  const request = completeRequest({
    ...switches,
    exclusions,
    hidesEmptyDirectories: emptyDirectory === false,
  });
  const isPlain = Object.entries(request).every(([name, value]) => name === "cached" || !value);
  const run = async (workspace: Workspace): Promise<ListedFile[]> => {
    const pathspec = pathspecFor(workspace, pathspecs, "everything");
    if (isPlain && pathspec.matchesEverything && !workspace.index.sparse) return everyEntry(workspace);
    const files: ListedFile[] = [];
    await listFiles(workspace, request, pathspec, (item) => {
      files.push(Object.assign(named(item.path), factsOf(item)) as ListedFile);
    });
    return files;
  };
  return { signal, run };
}

export function explain(given?: ExplainOptions): Call<ExplainResult> {
  const { signal, pathspecs = [] } = readOptions(given, SCOPE);
  const run = async (workspace: Workspace): Promise<ExplainResult> => {
    const { files, examined } = await explainEntries(workspace, pathspecs);
    const cause = commonCause(files, examined);
    return {
      files: files.map((file) => ({ ...file, ...named(file.path) })),
      examined,
      ...(cause && { commonCause: cause }),
    };
  };
  return { signal, run };
}

export function isIgnored(
  given: PathInput | readonly PathInput[],
  options?: Abortable,
): Call<boolean | boolean[]> {
  const isList = Array.isArray(given);
  const paths = somePaths(isList ? given : [given], "the paths");
  const run = async (workspace: Workspace): Promise<boolean | boolean[]> => {
    const answers = await areIgnored(
      workspace,
      paths.map((path) => resolveUserPath(path, workspace.repository)),
    );
    return isList ? answers : answers[0];
  };
  return { signal: readOptions(options, { signal: aSignal }).signal, run };
}
