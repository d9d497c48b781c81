import type { ByteString } from "../../base/bytes.js";
import { refHistory } from "../../repository/refs/resolve.js";
import type { Repository } from "../../repository/repository.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Paint } from "./formats.js";
import type { Settings } from "./options.js";

/** As in git, output that is meant for programs takes nothing about the header from the config. */
export async function branchLines(
  workspace: Workspace,
  settings: Settings,
  paint: Paint,
): Promise<ByteString[]> {
  const { format = "short", nulTerminated, showsBranch, countsAheadBehind } = settings;
  const config = format === "short" && !nulTerminated ? workspace.repository.config : undefined;
  if (!(showsBranch ?? config?.boolean("status.branch"))) return [];
  const counts = countsAheadBehind ?? config?.boolean("status.aheadbehind") ?? true;
  const { branchHeader } = await import("./branch-header.js");
  return branchHeader(workspace, { isVersion2: format === "v2", counts, paint });
}

export function stashHeader(
  repository: Repository,
  { showsStash = repository.config.boolean("status.showstash") }: Settings,
): string[] {
  const count = showsStash ? [...refHistory(repository, "refs/stash")].length : 0;
  return count > 0 ? [`# stash ${count}`] : [];
}
