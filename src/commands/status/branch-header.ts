import type { ByteString } from "../../base/bytes.js";
import { type BranchFacts, findBranchFacts, type Upstream } from "../../status/branch-status.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Paint } from "./formats.js";

/** Empty if the two are level. */
function distanceInWords(distance: Upstream["distance"], paint: Paint): ByteString {
  if (typeof distance === "string") return paint("header", distance);
  const { ahead, behind } = distance;
  const aheadPart = ahead ? paint("header", "ahead ") + paint("localbranch", String(ahead)) : "";
  if (behind === 0) return aheadPart;
  return aheadPart + paint("header", ahead ? ", behind " : "behind ") + paint("remotebranch", String(behind));
}

function shortHeader({ ref, name = ref, oid, upstream }: BranchFacts, paint: Paint): ByteString {
  const opening = paint("header", "## ") + (oid === undefined ? paint("header", "No commits yet on ") : "");
  if (ref === "HEAD") return opening + paint("nobranch", "HEAD (no branch)");
  const local = opening + paint("localbranch", name);
  if (upstream === undefined) return local;
  const both = local + paint("header", "...") + paint("remotebranch", upstream.name);
  const distance = distanceInWords(upstream.distance, paint);
  return distance === "" ? both : both + paint("header", " [") + distance + paint("header", "]");
}

function version2Header({ ref, name, oid, upstream }: BranchFacts): ByteString[] {
  // "(null)" is what git prints for a HEAD that leads to some other ref than a branch.
  const head = name ?? (ref === "HEAD" ? "(detached)" : "(null)");
  const lines = [`# branch.oid ${oid ?? "(initial)"}`, `# branch.head ${head}`];
  if (upstream === undefined) return lines;
  lines.push(`# branch.upstream ${upstream.name}`);
  const { distance } = upstream;
  if (distance === "gone") return lines;
  const { ahead, behind } = distance === "different" ? { ahead: "?", behind: "?" } : distance;
  return [...lines, `# branch.ab +${ahead} -${behind}`];
}

/** What `--branch` adds, without the ends of the lines. */
export async function branchHeader(
  workspace: Workspace,
  { isVersion2, counts, paint }: { isVersion2: boolean; counts: boolean; paint: Paint },
): Promise<ByteString[]> {
  const facts = await findBranchFacts(workspace, counts);
  return isVersion2 ? version2Header(facts) : [shortHeader(facts, paint)];
}
