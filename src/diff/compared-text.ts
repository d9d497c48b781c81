import type { ByteString } from "../base/bytes.js";
import type { Workspace } from "../workspace/workspace.js";
import type { FileSide } from "./file-pair.js";
import { textOf, type Version } from "./side-content.js";

export interface TextOptions {
  /** Binary files count as text. */
  text?: boolean;
  /** Compare what the drivers' `textconv` commands make of files. */
  textconv?: boolean;
}

/** The text that stands for a side in a patch or a search. Undefined if it is binary. */
export async function comparedText(
  workspace: Workspace,
  side: FileSide,
  version: Version,
  { text, textconv }: TextOptions,
): Promise<ByteString | undefined> {
  const converted = textconv
    ? await (await import("./programs/textconv.js")).convertedText(workspace, side)
    : undefined;
  // A side that does not exist takes after the other, which a command may have turned into text.
  if (textconv && side.mode === 0) return "";
  return converted ?? (version.isBinary && !text ? undefined : textOf(version));
}
