import { Failure } from "../../base/errors.js";
import { ObjectStore } from "../../objects/object-store.js";
import { openSubmodule } from "../../repository/nested.js";
import { divergenceOf } from "../divergence.js";
import type { FilePair } from "../file-pair.js";
import { loadVersion } from "../versions.js";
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

/** `--submodule=log`, for a pair in which each side is a submodule or absent. */
export async function printSubmoduleLog(report: Report, palette: Palette, pair: FilePair): Promise<void> {
  const { workspace, settings } = report;
  const { repository, context } = workspace;
  const { path } = pair.before;
  const { dirt } = pair.after;
  const [from, to] = [
    (await loadVersion(workspace, pair.before)).oid,
    (await loadVersion(workspace, pair.after)).oid,
  ];
  if (settings.submoduleFormat === "diff" && (from !== to || dirt?.modified))
    throw new Failure(
      "UNSUPPORTED",
      `--submodule=diff is not supported by tsgit, and submodule '${path}' has changed`,
      { path },
    );
  if (dirt?.untracked) report.line(`Submodule ${path} contains untracked content`);
  if (dirt?.modified) report.line(`Submodule ${path} contains modified content`);
  if (from === to) return;
  const submodule = openSubmodule(repository, path, path);
  const objects = submodule && new ObjectStore(submodule);
  const divergence = objects && (await divergenceOf(objects, from, to, context.pacer));
  const direction = divergence?.direction ?? "apart";
  const range = [from, to]
    .map((oid) => report.objectName(oid, "default"))
    .join(direction === "apart" ? "..." : "..");
  if (divergence === undefined) {
    const lacksCommits =
      objects !== undefined && [from, to].some((oid) => oid !== repository.hash.nullId && !objects.has(oid));
    report.line(`Submodule ${path} ${range} ${noteOn(pair, lacksCommits)}`);
    return;
  }
  report.line(`Submodule ${path} ${range}${direction === "rewind" ? " (rewind)" : ""}:`);
  for (const { subject, isNew } of divergence.commits)
    report.line(isNew ? palette.new(`  > ${subject}`) : palette.old(`  < ${subject}`));
}
