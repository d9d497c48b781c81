import type { Comparison, Edit, LineOptions } from "./compare.js";

/** Edits that are shown together, and the lines that they span with their context. */
export interface Hunk extends Omit<Edit, "isIgnorable"> {
  readonly edits: readonly Edit[];
}

/** Ignorable edits lead a hunk only when they lie within the context of what follows. */
function firstShown(edits: readonly Edit[], from: number, context: number): number {
  let first = from;
  for (let at = from; edits[at]?.isIgnorable; at++) {
    if (at + 1 === edits.length || edits[at + 1].oldStart - edits[at].oldEnd >= context) first = at + 1;
  }
  return first;
}

function lastJoined(
  edits: readonly Edit[],
  first: number,
  { context, interHunkContext }: LineOptions,
): number {
  const widestGap = 2 * context + interHunkContext;
  let last = first;
  /** The lines added by the ignorable edits passed since `last`. */
  let passed = 0;
  for (let at = first + 1; at < edits.length; at++) {
    const edit = edits[at];
    const gap = edit.oldStart - edits[at - 1].oldEnd;
    const followsLast = last === at - 1;
    const isClose = gap < context;
    if (
      gap > widestGap ||
      (!isClose && !followsLast && edit.oldStart + passed - edits[last].oldEnd > widestGap)
    )
      break;
    if (!edit.isIgnorable || (isClose && followsLast)) [last, passed] = [at, 0];
    else passed += edit.newEnd - edit.newStart;
  }
  return last;
}

export function groupIntoHunks({ oldLines, newLines, edits }: Comparison, options: LineOptions): Hunk[] {
  const { context } = options;
  const hunks: Hunk[] = [];
  for (let first = firstShown(edits, 0, context); first < edits.length; ) {
    const last = lastJoined(edits, first, options);
    const { oldEnd, newEnd } = edits[last];
    const after = Math.min(context, oldLines.length - oldEnd, newLines.length - newEnd);
    hunks.push({
      edits: edits.slice(first, last + 1),
      oldStart: Math.max(edits[first].oldStart - context, 0),
      newStart: Math.max(edits[first].newStart - context, 0),
      oldEnd: oldEnd + after,
      newEnd: newEnd + after,
    });
    first = firstShown(edits, last + 1, context);
  }
  return hunks;
}
