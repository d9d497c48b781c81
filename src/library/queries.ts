import { fromText } from "../base/bytes.js";
import { statusOf } from "../diff/file-pair.js";
import { commonCause } from "../explain/common-cause.js";
import { explainEntries } from "../explain/explain-entries.js";
import { factsOf } from "../listing/facts.js";
import { listFiles, NO_EXCLUSIONS } from "../listing/list-files.js";
import { completeRequest } from "../listing/request.js";
import { parseIgnoreLevel } from "../status/submodule-settings.js";
import { unstagedChanges } from "../status/unstaged-changes.js";
import { pathspecFor } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import { bytesOfAll, misuse, named, refuseUnknown } from "./boundary.js";
import type {
  DiffFilesOptions,
  ExplainOptions,
  ExplainResult,
  FileChange,
  ListedFile,
  LsFilesOptions,
} from "./types.js";

/* The calls that only read. */

function depthOf(verify: boolean | "all" = false): "verify" | "all" | undefined {
  if (typeof verify === "boolean") return verify ? "verify" : undefined;
  if (verify !== "all") throw misuse(`option 'verify' expects true, false or "all"`);
  return verify;
}

export async function diffFiles(workspace: Workspace, options: DiffFilesOptions): Promise<FileChange[]> {
  refuseUnknown(options, ["pathspecs", "verify", "ignoreSubmodules", "signal"]);
  const pathspec = pathspecFor(workspace, bytesOfAll(options.pathspecs), "everything");
  const ignoreSubmodules = options.ignoreSubmodules && parseIgnoreLevel(options.ignoreSubmodules);
  const { pairs } = await unstagedChanges(workspace, pathspec, {
    verify: depthOf(options.verify),
    ignoreSubmodules,
    unmergedStage: 0,
  });
  return pairs.map((pair) => ({
    ...named(pair.after.path),
    status: statusOf(pair) as FileChange["status"],
    oldMode: pair.before.mode,
    newMode: pair.after.mode,
    oldOid: pair.before.oid ?? null,
  }));
}

export async function lsFiles(workspace: Workspace, options: LsFilesOptions): Promise<ListedFile[]> {
  const { pathspecs, verify, excludeStandard, exclude = [], signal: _, ...switches } = options;
  refuseUnknown(switches, [
    "cached",
    "modified",
    "deleted",
    "others",
    "unmerged",
    "ignored",
    "directory",
    "existing",
    "recurseSubmodules",
  ]);
  const patterns = exclude.map(fromText);
  const exclusions =
    excludeStandard || patterns.length > 0
      ? { ...(excludeStandard ? STANDARD_EXCLUSIONS : NO_EXCLUSIONS), patterns }
      : undefined;
  const request = completeRequest({ ...switches, exclusions, verify: depthOf(verify) });
  const files: ListedFile[] = [];
  await listFiles(workspace, request, pathspecFor(workspace, bytesOfAll(pathspecs), "everything"), (item) => {
    files.push(Object.assign(named(item.path), factsOf(item)) as ListedFile);
  });
  return files;
}

export async function explain(workspace: Workspace, options: ExplainOptions): Promise<ExplainResult> {
  refuseUnknown(options, ["pathspecs", "signal"]);
  const { files, examined } = await explainEntries(workspace, bytesOfAll(options.pathspecs));
  const cause = commonCause(files, examined);
  return {
    files: files.map((file) => ({ ...file, ...named(file.path) })),
    examined,
    ...(cause && { commonCause: cause }),
  };
}
