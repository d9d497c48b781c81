import { CR, NEWLINE, SPACE } from "./lines.js";
import { scratchBytes } from "./scratch.js";

/** Each ignores all that the ones before it do. */
export const WHITESPACE_MODES = ["exact", "cr-at-eol", "space-at-eol", "space-change", "all-space"] as const;
export type WhitespaceMode = (typeof WHITESPACE_MODES)[number];

/** 0 for the white space within a line. Git's has no form feed and no vertical tab. */
const IS_KEPT = new Uint8Array(256).map((_, byte) => Number(byte !== SPACE && byte !== 0x09 && byte !== CR));

/* Each of these fills `form` and returns its length. White space is too frequent to branch on, so they add up flags. */

function withoutSpace(text: Uint8Array, form: Uint8Array): number {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    form[length] = byte;
    length += IS_KEPT[byte];
  }
  return length;
}

function withSingleSpaces(text: Uint8Array, form: Uint8Array): number {
  let length = 0;
  let wasKept = 1;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    const isKept = IS_KEPT[byte];
    if (byte === NEWLINE) length -= 1 - wasKept;
    form[length] = SPACE + isKept * (byte - SPACE);
    length += isKept | wasKept;
    wasKept = isKept;
  }
  return length - (1 - wasKept);
}

function withTrimmedLines(text: Uint8Array, form: Uint8Array): number {
  let length = 0;
  let trailing = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (byte === NEWLINE) length -= trailing;
    form[length++] = byte;
    trailing = (trailing + 1) & (IS_KEPT[byte] - 1);
  }
  return length - trailing;
}

function withoutClosingCr(text: Uint8Array, form: Uint8Array): number {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === NEWLINE && at > 0 && text[at - 1] === CR) length--;
    form[length++] = text[at];
  }
  return length;
}

const REWRITERS = {
  "cr-at-eol": withoutClosingCr,
  "space-at-eol": withTrimmedLines,
  "space-change": withSingleSpaces,
  "all-space": withoutSpace,
};

/** The same number of lines, without what the mode ignores. That includes the lack of a last newline. */
export function comparableText(text: Uint8Array, mode: Exclude<WhitespaceMode, "exact">): Uint8Array {
  const form = scratchBytes(text.length + 1);
  let length = REWRITERS[mode](text, form);
  if (text.length > 0 && text[text.length - 1] !== NEWLINE) form[length++] = NEWLINE;
  return form.subarray(0, length);
}
