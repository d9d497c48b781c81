import { Failure } from "../../base/errors.js";
import { ObjectStore } from "../../objects/object-store.js";
import { openSubmodule } from "../../repository/nested.js";
import type { FilePair } from "../file-pair.js";
import { loadVersion } from "../side-content.js";
import { divergenceOf } from "../submodule-commits.js";
import type { Palette } from "./palette.js";
import type { Report } from "./report.js";

function noteOn({ before, after }: FilePair, lacksCommits: boolean): string {
  if (lacksCommits) return "(commits not present)";
  return before.mode === 0
    ? "(new submodule)"
    : after.mode === 0
      ? "(submodule deleted)"
      : "(commits not present)";
}

/** `--submodule=log` and `=diff`, for a pair in which each side is a submodule or absent. */
export async function printSubmoduleLog(report: Report, palette: Palette, pair: FilePair): Promise<void> {
  const { workspace, settings } = report;
  const { repository } = workspace;
  const { path } = pair.before;
  const { dirt } = pair.after;
  const [from, to] = [
    (await loadVersion(workspace, pair.before)).oid,
    (await loadVersion(workspace, pair.after)).oid,
  ];
  const showsDiff = settings.submoduleFormat === "diff" && (from !== to || dirt?.modified === true);
  if (showsDiff && settings.printSubmoduleDiff === undefined)
    throw new Failure(
      "UNSUPPORTED",
      `--submodule=diff is supported only by 'tsgit diff', and submodule '${path}' has changed`,
      { path },
    );
  if (dirt?.untracked) report.line(`Submodule ${path} contains untracked content`);
  if (dirt?.modified) report.line(`Submodule ${path} contains modified content`);
  if (from === to && !showsDiff) return;
  const submodule = openSubmodule(repository, path, path);
  const objects = submodule && new ObjectStore(submodule);
  const [old, next] = [from, to].map((oid) => (oid === repository.hash.nullId ? undefined : oid));
  const stored = [old, next].filter((oid) => oid && objects?.has(oid));
  const lacksCommits = objects !== undefined && stored.length < [old, next].filter(Boolean).length;
  if (from !== to) {
    const divergence = objects && (await divergenceOf(submodule, objects, from, to));
    // Git takes two commits that the submodule lacks for one and the same.
    const direction = divergence?.direction ?? (objects && stored.length === 0 ? "forward" : "apart");
    const range = [from, to]
      .map((oid) => report.objectName(oid, "default"))
      .join(direction === "apart" ? "..." : "..");
    const ending = divergence
      ? `${direction === "rewind" ? " (rewind)" : ""}:`
      : ` ${noteOn(pair, lacksCommits)}`;
    report.line(`Submodule ${path} ${range}${ending}`);
    for (const { subject, isNew } of showsDiff ? [] : (divergence?.commits ?? []))
      report.line(isNew ? palette.new(`  > ${subject}`) : palette.old(`  < ${subject}`));
  }
  if (!showsDiff || submodule === undefined || lacksCommits) return;
  const isModified = dirt?.modified === true;
  await settings.printSubmoduleDiff?.(report, {
    repository: submodule,
    path,
    from: old,
    to: next,
    isModified,
  });
}
