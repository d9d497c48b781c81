import type { ByteString } from "../../base/bytes.js";

/** Each ignores all that the ones before it do. */
export const WHITESPACE_MODES = ["exact", "cr-at-eol", "space-at-eol", "space-change", "all-space"] as const;
export type WhitespaceMode = (typeof WHITESPACE_MODES)[number];

/** Git's idea of white space has no form feed and no vertical tab. */
export function isSpace(byte: ByteString | undefined): boolean {
  return byte === " " || byte === "\n" || byte === "\t" || byte === "\r";
}

export function trimEnd(line: ByteString): ByteString {
  let end = line.length;
  while (isSpace(line[end - 1])) end--;
  return line.slice(0, end);
}

export function isBlank(line: ByteString): boolean {
  return !/[^ \t\r\n]/.test(line);
}

/** Each line keeps its newline; only the last may lack one. */
export function splitLines(text: ByteString): ByteString[] {
  const lines: ByteString[] = [];
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf("\n", start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}

/** Two lines count as the same when these are. */
export function comparableForm(line: ByteString, mode: WhitespaceMode): ByteString {
  switch (mode) {
    case "exact":
      return line;
    case "cr-at-eol":
      return line.replace(/\r?\n$/, "");
    case "space-at-eol":
      return trimEnd(line);
    case "space-change":
      return trimEnd(line).replace(/[ \t\r]+/g, " ");
    case "all-space":
      return line.replace(/[ \t\r\n]+/g, "");
  }
}
