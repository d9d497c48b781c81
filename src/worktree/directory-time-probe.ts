import { mkdirSync, mkdtempSync, rmdirSync, rmSync, unlinkSync, utimesSync, writeFileSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { ioFailure } from "../base/errors.js";
import { mtimeIfExists } from "../base/files.js";
import { secondsOf } from "../base/times.js";

/** Any time long past. Setting a directory back to it spares waiting for the clock to move on. */
const PAST_SECONDS = 1_000_000_000;

type Step = readonly [what: string, movesMtime: boolean, act: () => void];

function stepsIn(directory: ByteString): Step[] {
  const at = (name: string): string | Buffer => osPath(`${directory}/${name}`);
  return [
    ["adding a new file", true, () => writeFileSync(at("file"), "")],
    ["adding a new directory", true, () => mkdirSync(at("directory"))],
    ["updating a file", false, () => writeFileSync(at("file"), "data")],
    ["adding a file inside subdirectory", false, () => writeFileSync(at("directory/file"), "")],
    ["deleting a file", true, () => unlinkSync(at("file"))],
    ["deleting a file inside subdirectory", false, () => unlinkSync(at("directory/file"))],
    ["deleting a directory", true, () => rmdirSync(at("directory"))],
  ];
}

/** The untracked cache needs a directory's mtime to move exactly when its names change. Says how that fails here, if it does. */
export function findDirectoryTimeFault(workTree: ByteString): string | undefined {
  let directory: ByteString | undefined;
  try {
    directory = mkdtempSync(osPath(`${workTree}/mtime-test-`) as string, "latin1");
    for (const [what, movesMtime, act] of stepsIn(directory)) {
      utimesSync(osPath(directory), PAST_SECONDS, PAST_SECONDS);
      act();
      const moved = secondsOf(mtimeIfExists(directory) ?? 0n) !== PAST_SECONDS;
      if (moved !== movesMtime)
        return `directory stat info ${moved ? "changes" : "does not change"} after ${what}`;
    }
    return undefined;
  } catch (error) {
    throw ioFailure("unable to test the file system in", workTree, error);
  } finally {
    if (directory !== undefined) rmSync(osPath(directory), { recursive: true, force: true });
  }
}
