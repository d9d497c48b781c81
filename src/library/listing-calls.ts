import { commonCause } from "../explain/common-cause.js";
import { explainEntries } from "../explain/explain-entries.js";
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
  const run = async (workspace: Workspace): Promise<ListedFile[]> => {
    const files: ListedFile[] = [];
    await listFiles(workspace, request, pathspecFor(workspace, pathspecs, "everything"), (item) => {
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
