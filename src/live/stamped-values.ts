import type { ByteString } from "../base/bytes.js";
import { notePathUsed, recordingPaths } from "../base/path-recorder.js";
import { areAlike, type FileStamp, stampOf } from "./file-stamp.js";
import { LruMap } from "./lru-map.js";

/** A submodule takes about five. */
const MOST_VALUES = 20_000;

interface Stamped {
  readonly value: unknown;
  readonly stamps: readonly (readonly [ByteString, FileStamp])[];
}

/**
 * Values that are read from a few small files outside the work tree, such as a submodule's config. Every path that the
 * reading uses is recorded, so none can be forgotten, and the value holds while each has the same stat data.
 */
export class StampedValues {
  private readonly values = new LruMap<Stamped>(MOST_VALUES);
  /** Many values rest on the same files, and one look in each call is enough. */
  private readonly seenInCall = new Map<ByteString, FileStamp>();

  startCall(): void {
    this.seenInCall.clear();
  }

  get<T>(key: string, read: () => T): T {
    const known = this.values.get(key);
    const holds = known?.stamps.every(
      ([path, stamp]) => stamp.isSettled && areAlike(stamp, this.stampOf(path)),
    );
    if (holds) return known?.value as T;
    const stamps = new Map<ByteString, FileStamp>();
    const value = recordingPaths((path) => stamps.set(path, this.stampOf(path)), read);
    this.values.set(key, { value, stamps: [...stamps] });
    return value;
  }

  clear(): void {
    this.values.clear();
  }

  private stampOf(path: ByteString): FileStamp {
    // If another value is being read, it rests on this path too, though the system may not be asked again.
    notePathUsed(path);
    const stamp = this.seenInCall.get(path) ?? stampOf(path);
    this.seenInCall.set(path, stamp);
    return stamp;
  }
}
