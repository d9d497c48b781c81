import type { ByteString } from "../../base/bytes.js";
import type { Decoder } from "./decoder.js";

const MARKS = {
  "16": { LE: "\xff\xfe", BE: "\xfe\xff" },
  "32": { LE: "\xff\xfe\0\0", BE: "\0\0\xfe\xff" },
} as const;
const LAST_CODE_POINT = 0x10ffff;

type ByteOrder = "LE" | "BE";
type Decode = Decoder["decode"];

interface Scheme {
  readonly bits: keyof typeof MARKS;
  /** "", "LE" or "BE"; or git's own "LE-BOM", which reads like "" but also without a mark. */
  readonly suffix: string;
  /** The order that a byte-order mark at the start of the file gives. */
  readonly marked: ByteOrder | undefined;
}

function parseScheme(encoding: ByteString, start: ByteString): Scheme | undefined {
  const name = /^UTF-?(16(?:|LE|BE|LE-BOM)|32(?:|LE|BE))$/i.exec(encoding)?.[1].toUpperCase();
  if (name === undefined) return undefined;
  const bits = name.startsWith("16") ? "16" : "32";
  const marked = (["LE", "BE"] as const).find((order) => start.startsWith(MARKS[bits][order]));
  return { bits, suffix: name.slice(bits.length), marked };
}

/** The byte order must come from the name of the encoding or from the `start` of the file, and not from both. */
export function byteOrderFault(
  encoding: ByteString,
  start: ByteString,
  path: ByteString,
): { message: ByteString; advice: ByteString } | undefined {
  const scheme = parseScheme(encoding, start);
  if (scheme === undefined) return undefined;
  const { bits, suffix, marked } = scheme;
  if (suffix === "" && marked === undefined) {
    return {
      message: `BOM is required in '${path}' if encoded as ${encoding}`,
      advice:
        `The file '${path}' is missing a byte order mark (BOM). Please use UTF-${bits}BE or UTF-${bits}LE ` +
        "(depending on the byte order) as working-tree-encoding.",
    };
  }
  if ((suffix === "LE" || suffix === "BE") && marked !== undefined) {
    return {
      message: `BOM is prohibited in '${path}' if encoded as ${encoding}`,
      advice: `The file '${path}' contains a byte order mark (BOM). Please use UTF-${bits} as working-tree-encoding.`,
    };
  }
  return undefined;
}

/** For UTF-16 or UTF-32 in a file that opens with `start`, which has no `byteOrderFault`. */
export function unicodeDecoder(encoding: ByteString, start: ByteString): Decoder | undefined {
  const scheme = parseScheme(encoding, start);
  if (scheme === undefined) return undefined;
  const { bits, suffix, marked } = scheme;
  const order = marked ?? (suffix === "BE" ? "BE" : "LE");
  const decodeUnits = bits === "16" ? utf16(order) : utf32(order);
  let markIsAhead = marked !== undefined;
  let hasText = false;
  return {
    decode(chunk, isLast) {
      let text = decodeUnits(chunk, isLast);
      if (text && markIsAhead) {
        text = text.slice(1);
        markIsAhead = false;
      }
      hasText ||= Boolean(text);
      return text;
    },
    // Where the name leaves it open, iconv writes a little-endian mark, and only ahead of some text.
    isReversible: () => suffix === "LE" || suffix === "BE" || (marked === "LE" && (hasText || suffix !== "")),
  };
}

/** Undefined unless the encoding is UTF-16 or UTF-32. A name that gives no order gets a little-endian mark. */
export function encodeUnicode(encoding: ByteString, text: string): Buffer | undefined {
  const scheme = parseScheme(encoding, "");
  if (scheme === undefined) return undefined;
  const { bits, suffix } = scheme;
  const marked = suffix === "LE" || suffix === "BE" ? text : `\ufeff${text}`;
  if (bits === "16") {
    const units = Buffer.from(marked, "utf16le");
    return suffix === "BE" ? units.swap16() : units;
  }
  const space = Buffer.allocUnsafe(marked.length * 4);
  let length = 0;
  for (const character of marked) length = space.writeUInt32LE(character.codePointAt(0) as number, length);
  const units = space.subarray(0, length);
  return suffix === "BE" ? units.swap32() : units;
}

function utf16(order: ByteOrder): Decode {
  const decoder = new TextDecoder(`utf-16${order}`, { fatal: true, ignoreBOM: true });
  return (chunk, isLast) => {
    try {
      return decoder.decode(chunk, { stream: !isLast });
    } catch {
      return undefined;
    }
  };
}

function utf32(order: ByteOrder): Decode {
  let partial = Buffer.alloc(0);
  return (chunk, isLast) => {
    const bytes = Buffer.concat([partial, chunk]);
    const end = bytes.length - (bytes.length % 4);
    partial = bytes.subarray(end);
    let text = "";
    for (let at = 0; at < end; at += 4) {
      const code = order === "LE" ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
      const isSurrogate = code >= 0xd800 && code <= 0xdfff;
      if (code > LAST_CODE_POINT || isSurrogate) return undefined;
      text += String.fromCodePoint(code);
    }
    return isLast && partial.length > 0 ? undefined : text;
  };
}
