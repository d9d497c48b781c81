import type { Decoder } from "../decoder.js";
import type { Character, CharacterSet } from "./characters.js";

/** For an encoding in which each character's bytes speak for themselves. */
export class TableDecoder implements Decoder {
  private partial: Buffer = Buffer.alloc(0);
  private sawOneWay: boolean = false;
  private last: Character | undefined;

  constructor(private readonly characters: CharacterSet) {}

  decode(chunk: Buffer, isLast: boolean): string | undefined {
    const bytes = Buffer.concat([this.partial, chunk]);
    // No character has more UTF-16 units than bytes.
    const units = Buffer.allocUnsafe(bytes.length * 2);
    let length = 0;
    let at = 0;
    while (at < bytes.length) {
      const width = this.characters.width(bytes[at], bytes[at + 1]);
      if (at + width > bytes.length) break;
      const character = this.characters.character(bytes.readUIntBE(at, width));
      if (character === undefined) return undefined;
      const { text, isOneWay } = character;
      for (let unit = 0; unit < text.length; unit++)
        length = units.writeUInt16LE(text.charCodeAt(unit), length);
      if (isOneWay) this.sawOneWay = true;
      this.last = character;
      at += width;
    }
    this.partial = bytes.subarray(at);
    return isLast && this.partial.length > 0 ? undefined : units.toString("utf16le", 0, length);
  }

  isReversible(): boolean {
    return !this.sawOneWay && !this.last?.isOneWayAtEnd;
  }

  endsInAccentedPair(): boolean {
    return [...(this.last?.text ?? "")].length > 1;
  }
}
