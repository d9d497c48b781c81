import { type ByteString, fromBuffer } from "../base/bytes.js";
import { readFileIfExists, statIfExists } from "../base/files.js";
import { areAlike, type FileStamp, isOutOfReach, stampOf } from "./file-stamp.js";

/** Each call looks at them all. Beyond this, those that are no longer used are shed by starting afresh. */
const MOST_FILES = 10_000;

interface Version {
  readonly stamp: FileStamp;
  /** Only of a file that has changed too recently for its stamp to prove anything. */
  readonly content?: ByteString;
}

function contentOf(path: ByteString): ByteString | undefined {
  try {
    const content = statIfExists(path)?.isFile() ? readFileIfExists(path) : undefined;
    return content && fromBuffer(content);
  } catch (error) {
    if (isOutOfReach(error)) return undefined;
    throw error;
  }
}

/** The ignore and attributes files that no watch covers, with the versions that the cached values rest on. */
export class RuleFiles {
  private readonly versions = new Map<ByteString, Version>();
  private hasSeenChange = false;

  get paths(): Iterable<ByteString> {
    return this.versions.keys();
  }

  /** To be called before the file is read for its rules, so that a change in between is seen later. */
  add(path: ByteString): void {
    const [known, stamp] = [this.versions.get(path), stampOf(path)];
    if (known?.stamp.isSettled && areAlike(known.stamp, stamp)) return;
    const content = contentOf(path);
    this.hasSeenChange ||=
      known !== undefined && (!areAlike(known.stamp, stamp) || known.content !== content);
    this.versions.set(path, stamp.isSettled ? { stamp } : { stamp, content });
  }

  /** If one has, the list starts afresh, and the caller must drop all that rests on it. */
  hasAnyChanged(): boolean {
    for (const path of this.paths) this.add(path);
    const hasChanged = this.hasSeenChange || this.versions.size > MOST_FILES;
    if (hasChanged) this.versions.clear();
    this.hasSeenChange = false;
    return hasChanged;
  }
}
