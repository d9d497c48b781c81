import type { ByteString } from "../base/bytes.js";
import { steadyMilliseconds } from "../base/clock.js";
import { Failure } from "../base/errors.js";
import type { Workspace } from "../workspace/workspace.js";

/** A checkout may remove a directory and make it anew. One that stays away this long has no files. */
const ABSENCE_MS = 500;
/** Shorter than the pause before a live view's second try. */
const CONFIRMING_MS = 10;

/** Told of a directory that is not there, which then counts as empty. Without it, that is a failure. */
export type OnGone = (directory: ByteString) => void;

/**
 * A question for a live view to follow. It fails, so that the view asks again, until a new answer has lasted a moment:
 * a look can fall between the truncation and the write of a save. The first answer needs every directory.
 */
export function onceSettled<T>(
  ask: (workspace: Workspace, onGone?: OnGone) => Promise<T>,
): (workspace: Workspace) => Promise<T> {
  let last: { text: string; gone: ReadonlySet<ByteString> } | undefined;
  let firstTryAt: number | undefined;
  return async (workspace) => {
    const now = steadyMilliseconds();
    firstTryAt ??= now;
    const gone = new Set<ByteString>();
    const answer = await ask(workspace, last && ((directory) => gone.add(directory)));
    const text = JSON.stringify(answer);
    const hasLostOne = [...gone].some((directory) => !last?.gone.has(directory));
    if (last && text !== last.text && now - firstTryAt < (hasLostOne ? ABSENCE_MS : CONFIRMING_MS))
      throw new Failure("FILE_CHANGED", "the work tree is still changing");
    last = { text, gone };
    firstTryAt = undefined;
    return answer;
  };
}
