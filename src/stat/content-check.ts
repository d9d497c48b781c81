import { watched } from "../base/context.js";
import { Failure, systemCode } from "../base/errors.js";
import { isRegular } from "../base/modes.js";
import { type BulkHashes, hashInBulk } from "../hashing/bulk-hash.js";
import { hashFile } from "../hashing/hash-file.js";
import type { Workspace } from "../workspace/workspace.js";
import { CLEAN, type Finding, type Verdict } from "./ladder.js";
import { fileModeOf } from "./observation.js";

const DIFFERENT: Verdict = { kind: "modified", by: "content" };
const UNREADABLE: Verdict = { kind: "modified", by: "unreadable" };

/** A file that cannot be read cannot be called clean. Any other failure leaves the answer unknown, and is thrown. */
export function verdictOnReadFailure(workspace: Workspace, error: unknown): Verdict {
  if (!(error instanceof Failure)) throw error;
  if (error.code === "FILE_CHANGED") return DIFFERENT;
  if (!["EACCES", "EPERM"].includes(systemCode(error.cause) ?? "")) throw error;
  workspace.context.warn(error.summary);
  return UNREADABLE;
}

async function checkOne(workspace: Workspace, finding: Finding): Promise<void> {
  const { entries } = workspace.index;
  try {
    const file = await hashFile(
      workspace,
      entries.path(finding.position),
      fileModeOf(finding.observation),
      false,
    );
    finding.verdict = file.oid === entries.oid(finding.position) ? CLEAN : DIFFERENT;
    finding.freshStat = file.stat;
    finding.contentRead = true;
  } catch (error) {
    finding.verdict = verdictOnReadFailure(workspace, error);
  }
}

function hashPlainFiles(
  workspace: Workspace,
  findings: readonly Finding[],
  wantsStat: boolean,
): Promise<BulkHashes> {
  const { entries } = workspace.index;
  const paths = findings.map(({ position }) => entries.path(position));
  const sizes = new Uint32Array(findings.map(({ position }) => entries.cachedSize(position)));
  const bytes = sizes.reduce((sum, size) => sum + size, 0);
  return hashInBulk(workspace, { paths, bytes, sizes, wantsStat, checksType: false, storing: false });
}

/** Gives each finding its verdict by comparing the file's converted content with the entry's blob. */
export async function checkContents(
  workspace: Workspace,
  findings: readonly Finding[],
  wantsStat: boolean,
): Promise<void> {
  const { context } = workspace;
  const { entries } = workspace.index;
  const plain =
    findings.length > 1 ? findings.filter(({ observation }) => isRegular(fileModeOf(observation))) : [];
  if (plain.length > 0) {
    const hashes = await hashPlainFiles(workspace, plain, wantsStat);
    for (let slot = 0; slot < plain.length; slot++) {
      const finding = plain[slot];
      const matches = hashes.matches(slot, entries, finding.position);
      if (matches === undefined) continue;
      finding.verdict = matches ? CLEAN : DIFFERENT;
      finding.freshStat = wantsStat ? hashes.file(slot)?.stat : undefined;
      finding.contentRead = true;
      if (slot % 256 === 0 && context.pacer.due()) await context.pacer.pause();
    }
  }
  const rest = findings.filter(({ contentRead }) => !contentRead);
  let done = 0;
  await watched(context, { title: "Hashing files", total: rest.length, done: () => done }, async () => {
    for (; done < rest.length; done++) await checkOne(workspace, rest[done]);
  });
}
