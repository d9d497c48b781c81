import type { Workspace } from "../workspace/workspace.js";
import { driverSetting } from "./drivers/drivers.js";
import type { FileSide } from "./file-pair.js";
import { countLines } from "./lines/lines.js";
import { LARGEST_TEXT, tooLargeToCompare, type Version } from "./side-content.js";

/** A comparison needs up to 30 bytes for each line, however short. */
const MOST_LINES = 50e6;

export interface TextOptions {
  /** Binary files count as text. */
  text?: boolean;
  /** Compare what the drivers' `textconv` commands make of files. */
  textconv?: boolean;
}

/** The content, if it is within the limits for comparing lines. */
export function textOf(
  { bytes, path }: Pick<Version, "bytes" | "path">,
  mostLines: number = MOST_LINES,
): Buffer {
  if (bytes === undefined || bytes.length > LARGEST_TEXT) throw tooLargeToCompare(path);
  if (bytes.length > mostLines && countLines(bytes, mostLines) > mostLines)
    throw tooLargeToCompare(path, `it has more than ${mostLines / 1e6} million lines`);
  return bytes;
}

/** The text that stands for a side in a patch or a search. Undefined if it is binary. */
export async function comparedText(
  workspace: Workspace,
  side: FileSide,
  version: Version,
  { text, textconv }: TextOptions,
  mostLines?: number,
): Promise<Buffer | undefined> {
  // A side that does not exist takes after the other, which a command may have turned into text.
  if (textconv && version.mode === 0) return Buffer.alloc(0);
  const command = textconv ? driverSetting(workspace, side, "textconv") : undefined;
  if (command === undefined) return version.isBinary && !text ? undefined : textOf(version, mostLines);
  const { convertedText } = await import("./programs/textconv.js");
  return textOf(
    { bytes: await convertedText(workspace, side, version, command), path: side.path },
    mostLines,
  );
}
