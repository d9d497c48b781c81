import { statusOf } from "../diff/file-pair.js";
import { commonCause } from "../explain/common-cause.js";
import { explainEntries } from "../explain/explain-entries.js";
import { factsOf } from "../listing/facts.js";
import { listFiles, NO_EXCLUSIONS } from "../listing/list-files.js";
import { completeRequest } from "../listing/request.js";
import { type IgnoreSubmodules, parseIgnoreLevel } from "../status/submodule-settings.js";
import { unstagedChanges } from "../status/unstaged-changes.js";
import { pathspecFor } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import { type Call, named } from "./boundary.js";
import {
  aBoolean,
  aSignal,
  aText,
  listOf,
  oneOf,
  type Reader,
  readOptions,
  somePaths,
} from "./read-arguments.js";
import type {
  DiffFilesOptions,
  ExplainOptions,
  ExplainResult,
  FileChange,
  ListedFile,
  LsFilesOptions,
} from "./types.js";

/* The calls that only read. */

const aDepth: Reader<"verify" | "all" | undefined> = (value, name) => {
  const verify = oneOf([true, false, "all"])(value, name);
  return verify === true ? "verify" : verify || undefined;
};

const anIgnoreLevel: Reader<IgnoreSubmodules> = (value, name) => parseIgnoreLevel(aText(value, name));

const SCOPE = { pathspecs: somePaths, signal: aSignal };

export function diffFiles(given?: DiffFilesOptions): Call<FileChange[]> {
  const {
    signal,
    pathspecs = [],
    ...options
  } = readOptions(given, { ...SCOPE, verify: aDepth, ignoreSubmodules: anIgnoreLevel });
  const run = async (workspace: Workspace): Promise<FileChange[]> => {
    const pathspec = pathspecFor(workspace, pathspecs, "everything");
    const { pairs } = await unstagedChanges(workspace, pathspec, { ...options, unmergedStage: 0 });
    return pairs.map((pair) => ({
      ...named(pair.after.path),
      status: statusOf(pair) as FileChange["status"],
      oldMode: pair.before.mode,
      newMode: pair.after.mode,
      oldOid: pair.before.oid ?? null,
    }));
  };
  return { signal, run };
}

export function lsFiles(given?: LsFilesOptions): Call<ListedFile[]> {
  const {
    signal,
    pathspecs = [],
    excludeStandard,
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
  const request = completeRequest({ ...switches, exclusions });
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
