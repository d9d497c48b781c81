import type { Decoder } from "../decoder.js";
import type { Character } from "./characters.js";

/** How iconv joins letters with the accents that follow them, in Windows-1255 and Windows-1258. */
export interface Script {
  /** The characters that are held back to see if an accent follows. */
  readonly letter: RegExp;
  readonly accent: RegExp;
  readonly join: (letter: string, accent: string) => Character | undefined;
  /** Joined letters that can take a second accent. */
  readonly unfinished?: RegExp;
}

const FIRST_HEBREW_FORM = 0xfb1d;
const LAST_HEBREW_FORM = 0xfb4e;
const DAGESH = "\u05bc";

export const HEBREW: Script = {
  letter: /[\u05d0-\u05f2]/,
  accent: /[\u05b4-\u05c2]/,
  unfinished: /[\ufb2a\ufb2b\ufb49]/,
  // Unicode takes these presentation forms apart, but never puts them together.
  join(letter, accent) {
    const parts = (letter + accent).normalize("NFD");
    for (let code = FIRST_HEBREW_FORM; code <= LAST_HEBREW_FORM; code++) {
      const text = String.fromCharCode(code);
      // Of two accents, iconv encodes the dagesh first.
      if (text.normalize("NFD") === parts) return { text, isOneWay: parts.length > 2 && accent === DAGESH };
    }
    return undefined;
  },
};

/** With a tilde, iconv takes no notice of the order of the accents. */
const WITH_TILDE: Readonly<Record<string, string>> = { Ó: "Ṍ", Ö: "Ṏ", Ú: "Ṹ", ó: "ṍ", ö: "ṏ", ú: "ṹ" };
const TILDE = "\u0303";
/** Joined letters that also have a byte of their own. */
const ALSO_ONE_BYTE = "ÀÁÈÉÍÑÓÙÚ";

export const VIETNAMESE: Script = {
  letter: /[\u0041-\u01b0]/,
  accent: /[\u0300-\u0323]/,
  join(letter, accent) {
    const text = (accent === TILDE && WITH_TILDE[letter]) || (letter + accent).normalize("NFC");
    return text.length === 1 ? { text, isOneWay: ALSO_ONE_BYTE.includes(text.toUpperCase()) } : undefined;
  },
};

/**
 * Git never tells iconv that the file has ended, so a letter that is held back then is lost. It is lost here too,
 * or the file would differ from the blob that git made of it.
 */
export class AccentJoiner implements Decoder {
  private held = "";
  private sawOneWay: boolean = false;

  constructor(
    private readonly bytes: Decoder,
    private readonly script: Script,
  ) {}

  decode(chunk: Buffer, isLast: boolean): string | undefined {
    const { letter, accent, join, unfinished } = this.script;
    const characters = this.bytes.decode(chunk, isLast);
    if (characters === undefined) return undefined;
    let text = "";
    for (const character of characters) {
      const joined = this.held !== "" && accent.test(character) ? join(this.held, character) : undefined;
      if (joined === undefined) text += this.held;
      else if (joined.isOneWay) this.sawOneWay = true;
      const latest = joined?.text ?? character;
      this.held = (joined ? unfinished : letter)?.test(latest) ? latest : "";
      if (this.held === "") text += latest;
    }
    return text;
  }

  isReversible(): boolean {
    return !this.sawOneWay && this.held === "";
  }
}
