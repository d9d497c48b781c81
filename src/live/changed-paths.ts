import { type ByteString, compareBytes } from "../base/bytes.js";
import type { EventKind } from "./event-queue.js";

interface Changed {
  /** The name stands for the file that it stood for before. */
  readonly isOnlyEdited: boolean;
  readonly isLastEdited: boolean;
  /** It was created and has not been closed, as happens when a file that has another name is linked here. */
  readonly isLinkedIn: boolean;
  /** A writer has closed it. So if it was created before, that was by writing, and not by a link. */
  readonly isClosed: boolean;
}

export interface ChangedPath extends Changed {
  readonly path: ByteString;
}

/**
 * The paths that events have named since the last call.
 *
 * A program opens "a.tmp", links it to "a", removes "a.tmp" and goes on writing. The events still say "a.tmp", and
 * nothing says that they mean "a". So an edit under a name that no file has may be to any file.
 */
export class ChangedPaths {
  /** Set if the order of the events shows such an edit. One also shows as `isLastEdited` for a path where nothing is. */
  hasNamelessEdit = false;
  private readonly byPath = new Map<ByteString, Changed & { readonly isRemoved: boolean }>();

  get size(): number {
    return this.byPath.size;
  }

  add(path: ByteString, kind: EventKind): void {
    const before = this.byPath.get(path);
    const isEdit = kind === "edit" || kind === "close";
    if ((before?.isRemoved && isEdit) || (before?.isLastEdited && kind === "create"))
      this.hasNamelessEdit = true;
    this.byPath.set(path, {
      isOnlyEdited: isEdit && before?.isOnlyEdited !== false,
      isLastEdited: isEdit,
      isRemoved: kind === "remove",
      isClosed: kind === "close" || before?.isClosed === true,
      isLinkedIn: kind === "create" || (kind === "edit" && before?.isLinkedIn === true),
    });
  }

  /** A directory comes before what is in it. */
  inOrder(): ChangedPath[] {
    return Array.from(this.byPath, ([path, changed]) => ({ path, ...changed })).sort((left, right) =>
      compareBytes(left.path, right.path),
    );
  }
}
