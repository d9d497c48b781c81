import type { ByteString } from "../../base/bytes.js";
import { type CodePage, codePageNamed } from "./code-pages.js";
import type { Decoder } from "./decoder.js";

const C1_CONTROL = /[\x80-\x9f]/;
const PRIVATE_USE = /[\ue000-\uf8ff]/;
const REPLACEMENT_CHARACTER = "\ufffd";

export function codePageDecoder(encoding: ByteString): Decoder | undefined {
  const page = codePageNamed(encoding);
  if (page === undefined) return undefined;
  try {
    return new CodePageDecoder(page);
  } catch {
    // This Node was built without the tables.
    return undefined;
  }
}

/** Asks Node for each distinct character once, which leaves room to correct its answer. */
class CodePageDecoder implements Decoder {
  private readonly tables: InstanceType<typeof TextDecoder>;
  /** UTF-16 code units, by the character's bytes read as one number. */
  private readonly known = new Map<number, number>();
  private partial: Buffer = Buffer.alloc(0);
  private sawOneWay: boolean = false;

  constructor(private readonly page: CodePage) {
    this.tables = new TextDecoder(page.label);
  }

  decode(chunk: Buffer, isLast: boolean): string | undefined {
    const bytes = Buffer.concat([this.partial, chunk]);
    const text = Buffer.allocUnsafe(bytes.length * 2);
    let length = 0;
    let at = 0;
    while (at < bytes.length) {
      const width = this.page.width?.(bytes[at]) ?? 1;
      if (at + width > bytes.length) break;
      const unit = this.known.get(bytes.readUIntBE(at, width)) ?? this.learn(bytes.subarray(at, at + width));
      if (unit === undefined) return undefined;
      length = text.writeUInt16LE(unit, length);
      at += width;
    }
    this.partial = bytes.subarray(at);
    return isLast && this.partial.length > 0 ? undefined : text.toString("utf16le", 0, length);
  }

  isReversible(): boolean {
    return !this.sawOneWay;
  }

  private learn(bytes: Buffer): number | undefined {
    const hex = bytes.toString("hex");
    const unit = (this.page.corrections?.[hex] ?? this.characterOf(bytes, hex))?.charCodeAt(0);
    if (unit !== undefined) this.known.set(bytes.readUIntBE(0, bytes.length), unit);
    if (this.page.oneWay?.test(hex)) this.sawOneWay = true;
    return unit;
  }

  private characterOf(bytes: Buffer, hex: string): string | undefined {
    const { hasC1Controls, hasPrivateUse, unassigned } = this.page;
    if (bytes.length === 1 && bytes[0] < (hasC1Controls ? 0xa0 : 0x80)) return String.fromCharCode(bytes[0]);
    if (unassigned?.test(hex)) return undefined;
    // Without `stream`, some releases of Node take windows-1252 for Latin-1.
    const text = this.tables.decode(bytes, { stream: true }) + this.tables.decode();
    if (text.length !== 1 || text === REPLACEMENT_CHARACTER || C1_CONTROL.test(text)) return undefined;
    return PRIVATE_USE.test(text) && !hasPrivateUse ? undefined : text;
  }
}
