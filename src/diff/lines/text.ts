import type { ByteString } from "../../base/bytes.js";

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
