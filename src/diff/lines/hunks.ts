import type { Comparison, Edit, LineOptions } from "./compare.js";
import type { FunctionBounds } from "./whole-functions.js";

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

/** With `functions`, the context is widened to whole functions. */
export function groupIntoHunks(
  { oldLines, newLines, edits }: Comparison,
  options: LineOptions,
  functions?: FunctionBounds,
): Hunk[] {
  const { context } = options;
  const startOf = (edit: Edit): Pick<Hunk, "oldStart" | "newStart"> => {
    const before = Math.max(context, edit.oldStart - (functions?.startAround(edit) ?? edit.oldStart));
    return { oldStart: Math.max(edit.oldStart - before, 0), newStart: Math.max(edit.newStart - before, 0) };
  };
  const endOf = (edit: Edit): Pick<Hunk, "oldEnd" | "newEnd"> => {
    const { oldEnd, newEnd } = edit;
    const usual = Math.min(context, oldLines.length - oldEnd, newLines.length - newEnd);
    const after = Math.max(usual, (functions?.endAround(edit) ?? oldEnd) - oldEnd);
    return { oldEnd: oldEnd + after, newEnd: Math.min(newEnd + after, newLines.length) };
  };
  const hunks: Hunk[] = [];
  for (let unshown = 0, first = firstShown(edits, 0, context); first < edits.length; ) {
    let last = lastJoined(edits, first, options);
    let [start, end] = [startOf(edits[first]), endOf(edits[last])];
    // A whole function brings in the ignorable edits inside it.
    const isInside = (edit: Edit): boolean => edit.oldEnd > start.oldStart || edit.newEnd > start.newStart;
    while (functions && first > unshown && isInside(edits[first - 1])) start = startOf(edits[--first]);
    while (last + 1 < edits.length && functions?.reaches(end.oldEnd, edits[last + 1], context))
      end = endOf(edits[++last]);
    hunks.push({ edits: edits.slice(first, last + 1), ...start, ...end });
    unshown = last + 1;
    first = firstShown(edits, unshown, context);
  }
  return hunks;
}
