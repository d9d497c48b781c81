import { type ByteString, fromBuffer } from "../base/bytes.js";
import { Failure, isSystemFault } from "../base/errors.js";
import { readFileIfExists, statIfExists } from "../base/files.js";
import { Declined } from "../base/own-process.js";

/** Each call reads them all. Beyond this, those that are no longer used are shed by starting afresh. */
const MOST_FILES = 10_000;

/** Equal to no file's version. */
const IN_FLUX = "in flux";

/** The content alone would not show that the file was empty for a moment, while it was saved unchanged. */
function versionOf(path: ByteString): ByteString {
  try {
    const stats = statIfExists(path);
    const content = stats?.isFile() ? readFileIfExists(path) : undefined;
    return content ? `${stats?.ctimeMs} ${fromBuffer(content)}` : "no rules";
  } catch (error) {
    if (error instanceof Declined || (error instanceof Failure && !isSystemFault(error))) return "unreadable";
    throw error;
  }
}

/** The ignore and attributes files that no watch covers, with the versions that the cached values rest on. */
export class RuleFiles {
  private readonly versions = new Map<ByteString, ByteString>();

  get paths(): Iterable<ByteString> {
    return this.versions.keys();
  }

  /** To be called before the file is read for its rules, so that a change in between is seen later. */
  add(path: ByteString): void {
    const [known, version] = [this.versions.get(path), versionOf(path)];
    this.versions.set(path, known === undefined || known === version ? version : IN_FLUX);
  }

  /** If one has, the list starts afresh, and the caller must drop all that rests on it. */
  hasAnyChanged(): boolean {
    const { versions } = this;
    const hasChanged =
      versions.size > MOST_FILES || [...versions].some(([path, version]) => versionOf(path) !== version);
    if (hasChanged) versions.clear();
    return hasChanged;
  }
}
