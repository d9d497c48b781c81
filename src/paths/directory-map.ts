import type { ByteString } from "../base/bytes.js";
import { directoryAbove } from "./directories.js";

/** Values by directory ("" or with a closing slash), from which a whole tree can be removed at the cost of its size. */
export class DirectoryMap<T> {
  private readonly values = new Map<ByteString, T>();
  private readonly children = new Map<ByteString, Set<ByteString>>();

  get(directory: ByteString): T | undefined {
    return this.values.get(directory);
  }

  set(directory: ByteString, value: T): void {
    this.values.set(directory, value);
    for (let child = directory; child !== ""; child = directoryAbove(child)) {
      const siblings = this.children.get(directoryAbove(child));
      if (siblings !== undefined) return void siblings.add(child);
      this.children.set(directoryAbove(child), new Set([child]));
    }
  }

  all(): Iterable<T> {
    return this.values.values();
  }

  copy(copyValue: (value: T) => T = (value) => value): DirectoryMap<T> {
    const copy = new DirectoryMap<T>();
    for (const [directory, value] of this.values) copy.set(directory, copyValue(value));
    return copy;
  }

  /** Removes the values of the directory and of those above it. */
  removeUpwards(directory: ByteString): void {
    for (let at = directory; at !== ""; at = directoryAbove(at)) this.values.delete(at);
    this.values.delete("");
  }

  /** Removes the values of the directory and of those below it, and returns them. */
  removeTree(top: ByteString): T[] {
    const removed: T[] = [];
    this.children.get(directoryAbove(top))?.delete(top);
    const directories = [top];
    for (const directory of directories) {
      const value = this.values.get(directory);
      if (value !== undefined) removed.push(value);
      for (const child of this.children.get(directory) ?? []) directories.push(child);
      this.values.delete(directory);
      this.children.delete(directory);
    }
    return removed;
  }
}
