import { type ByteString, fromBuffer } from "../../../base/bytes.js";
import type { Decoder } from "../decoder.js";
import type { CharacterSet } from "./characters.js";

/* Each of these switches to a set of characters. */
const ASCII = "\x1b(B";
const ROMAN = "\x1b(J";
const KANJI = "\x1b$B";
const OLD_KANJI = "\x1b$@";
const SWITCHES = [ASCII, ROMAN, KANJI, OLD_KANJI];

/** Where the Roman set differs from ASCII. */
const ROMAN_SIGNS: Readonly<Record<string, string>> = { "\\": "\u00a5", "~": "\u203e" };
/** Kanji are those of EUC-JP without these. */
const HIGH_BITS = 0x8080;

/** Spaces and control characters are the same in every set. */
const isGraphic = (byte: ByteString): boolean => byte > " " && byte < "\x7f";

export class Iso2022JpDecoder implements Decoder {
  private partial: ByteString = "";
  private set: ByteString = ASCII;
  /** The set that iconv would be in, were it encoding the text so far. */
  private encodersSet: ByteString = ASCII;
  private switchesSinceText = 0;
  private isAsEncoded: boolean = true;

  constructor(private readonly eucJp: CharacterSet) {}

  decode(chunk: Buffer, isLast: boolean): string | undefined {
    const bytes = this.partial + fromBuffer(chunk);
    let text = "";
    let at = 0;
    while (at < bytes.length) {
      const isKanji = (this.set === KANJI || this.set === OLD_KANJI) && isGraphic(bytes[at]);
      const width = bytes[at] === "\x1b" ? ASCII.length : isKanji ? 2 : 1;
      if (at + width > bytes.length) break;
      const piece = bytes.slice(at, at + width);
      if (SWITCHES.includes(piece)) {
        this.set = piece;
        this.switchesSinceText++;
        at += width;
        continue;
      }
      // Any other escape sequence passes as text.
      const character = isKanji ? this.kanji(piece) : this.single(bytes[at]);
      if (character === undefined) return undefined;
      text += character;
      at += isKanji ? 2 : 1;
    }
    this.partial = bytes.slice(at);
    return isLast && this.partial !== "" ? undefined : text;
  }

  /** Git never tells iconv that the text has ended, so it gets no closing switch to ASCII. */
  isReversible(): boolean {
    return this.isAsEncoded && this.switchesSinceText === 0;
  }

  private kanji(pair: ByteString): string | undefined {
    this.expectSet(KANJI);
    const code = (pair.charCodeAt(0) << 8) | pair.charCodeAt(1) | HIGH_BITS;
    return isGraphic(pair[1]) ? this.eucJp.character(code)?.text : undefined;
  }

  private single(byte: ByteString): string | undefined {
    const sign = this.set === ROMAN ? ROMAN_SIGNS[byte] : undefined;
    const staysRoman = this.encodersSet === ROMAN && isGraphic(byte) && !(byte in ROMAN_SIGNS);
    this.expectSet(sign !== undefined || staysRoman ? ROMAN : ASCII);
    return byte < "\x80" ? (sign ?? byte) : undefined;
  }

  /** iconv switches only when it must. */
  private expectSet(set: ByteString): void {
    this.isAsEncoded &&= this.set === set && this.switchesSinceText === (set === this.encodersSet ? 0 : 1);
    this.encodersSet = set;
    this.switchesSinceText = 0;
  }
}
