import type { ByteString } from "../../base/bytes.js";
import { Failure, isMissing, isSystemFault } from "../../base/errors.js";
import { lstatIfExists } from "../../base/files.js";
import { ObjectDamage } from "./stored-object.js";

/** What has gone wrong in a look for objects. It matters only if the look then finds nothing. */
export class FailedReads {
  /** The first file or folder that is there, but could not be read. */
  obstacle: Failure | undefined;
  /** A pack that was listed has gone, so its objects may be in one that was not. */
  hasMissedPack = false;

  /** Undefined if `read` fails. `stem` is the pack that it reads, if any. */
  attempt<T>(read: () => T, stem?: ByteString): T | undefined {
    try {
      return read();
    } catch (error) {
      this.note(error, stem);
      return undefined;
    }
  }

  /** A fault of the system is thrown again. */
  note(error: unknown, stem?: ByteString): void {
    if (error instanceof ObjectDamage) {
      const path = `${stem}.idx`;
      this.obstacle ??= new Failure("OBJECT_CORRUPT", `unable to use '${path}': ${error.message}`, { path });
      return;
    }
    if (!(error instanceof Failure) || isSystemFault(error)) throw error;
    // A link that leads nowhere has not been moved by git, and would be listed again for ever.
    const isGone = isMissing(error.cause) && !lstatIfExists(error.path ?? "")?.isSymbolicLink();
    if (!isGone) this.obstacle ??= error;
    else if (stem !== undefined) this.hasMissedPack = true;
  }
}
