import type { ByteString } from "../base/bytes.js";
import { type Content, contentBytes } from "../base/content.js";
import type { FilterResult } from "../base/context.js";
import { OUR_STAGE } from "../index-format/entry.js";
import { hashBlobContent } from "../objects/object-id.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Conversion } from "../worktree/conversion/converter.js";
import type { FileStat } from "../worktree/file-stat.js";

/* The two ends of a `FilterResult`: the command that runs the filter, and the server that cannot. */

/** Of a larger blob, the server learns only the name. Git LFS makes blobs of some 130 bytes. */
const LARGEST_REPORTED_BLOB = 64 << 10;

/** An open file, whose conversion runs a filter. */
export interface FilteredFile {
  readonly path: ByteString;
  readonly conversion: Conversion;
  readonly status: FileStat;
}

function inputsOf(workspace: Workspace, { path, conversion, status }: FilteredFile): string {
  // Whether line ends are converted after the filter depends on the staged blob.
  const staged = conversion.steps.length > 1 && workspace.findEntry(path, [0, OUR_STAGE])?.oid;
  return JSON.stringify([
    workspace.repository.gitDir,
    workspace.repository.hash.name,
    conversion.identity,
    staged,
    Object.values(status.stat),
  ]);
}

export function knownResultOf(workspace: Workspace, file: FilteredFile): FilterResult | undefined {
  const known = workspace.cache?.filterResult(file.path);
  return known && known.inputs === inputsOf(workspace, file) ? known : undefined;
}

export async function reportResult(
  workspace: Workspace,
  file: FilteredFile,
  converted: Content,
): Promise<void> {
  const { workTree, repository, context } = workspace;
  const { path, status } = file;
  // It could be edited through another link, with no event at its path.
  if (context.onFiltered === undefined || status.isLinked) return;
  const oid = await hashBlobContent(repository.hash, converted, context.pacer);
  const isSmall = converted.size <= LARGEST_REPORTED_BLOB;
  const blob = isSmall ? Buffer.from(await contentBytes(converted, path, context.pacer)) : undefined;
  context.onFiltered({ workTree, path, inputs: inputsOf(workspace, file), oid, blob });
}
