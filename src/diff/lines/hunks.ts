import type { Comparison, Edit, LineOptions } from "./compare.js";
import type { FunctionBounds } from "./whole-functions.js";

/** Edits that are shown together, and the lines that they span with their context. */
export interface Hunk extends Omit<Edit, "isIgnorable"> {
  readonly edits: readonly Edit[];
}

/** Ignorable edits lead a hunk only when they lie within the context of what follows. */
function firstShown(edits: readonly Edit[], from: number, context: number): number {
  let first = from;
  for (let at = from; at < edits.length && edits[at].isIgnorable; at++) {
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
    if (!edit.isIgnorable || (isClose && followsLast)) {
      last = at;
      passed = 0;
    } else passed += edit.newEnd - edit.newStart;
  }
  return last;
}

/** With `functions`, the context is widened to whole functions. There may be millions, so they come one by one. */
export function* hunksOf(
  { oldLines, newLines, edits }: Comparison,
  options: LineOptions,
  functions?: FunctionBounds,
): IterableIterator<Hunk> {
  const { context } = options;
  let oldStart = 0;
  let oldEnd = 0;
  let newStart = 0;
  let newEnd = 0;
  const startAt = (edit: Edit): void => {
    const before = Math.max(context, edit.oldStart - (functions?.startAround(edit) ?? edit.oldStart));
    oldStart = Math.max(edit.oldStart - before, 0);
    newStart = Math.max(edit.newStart - before, 0);
  };
  const endAt = (edit: Edit): void => {
    const usual = Math.min(context, oldLines.length - edit.oldEnd, newLines.length - edit.newEnd);
    const after = Math.max(usual, (functions?.endAround(edit) ?? edit.oldEnd) - edit.oldEnd);
    oldEnd = edit.oldEnd + after;
    newEnd = Math.min(edit.newEnd + after, newLines.length);
  };
  const isInside = (edit: Edit): boolean => edit.oldEnd > oldStart || edit.newEnd > newStart;
  for (let unshown = 0, first = firstShown(edits, 0, context); first < edits.length; ) {
    let last = lastJoined(edits, first, options);
    startAt(edits[first]);
    endAt(edits[last]);
    // A whole function brings in the ignorable edits inside it.
    while (functions && first > unshown && isInside(edits[first - 1])) startAt(edits[--first]);
    while (last + 1 < edits.length && functions?.reaches(oldEnd, edits[last + 1], context))
      endAt(edits[++last]);
    unshown = last + 1;
    yield { edits: edits.slice(first, unshown), oldStart, oldEnd, newStart, newEnd };
    first = firstShown(edits, unshown, context);
  }
}
