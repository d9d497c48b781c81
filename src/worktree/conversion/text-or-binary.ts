import type { Content } from "../../base/content.js";
import type { Pacer } from "../../base/pacer.js";
import type { PathAttributes } from "../attributes.js";

export const CR = 0x0d;
export const LF = 0x0a;
const DELETE = 0x7f;
/** DOS editors end text files with it. */
const CONTROL_Z = 0x1a;
/** A bit for each control character that is at home in text: backspace, tab, form feed and escape. */
const TEXT_CONTROLS = (1 << 0x08) | (1 << 0x09) | (1 << 0x0c) | (1 << 0x1b);
/** Text may hold one stray control character for this many printable bytes. */
const PRINTABLE_PER_CONTROL = 128;

export type LineEnding = "lf" | "crlf";
export type EolInfo = "-text" | "none" | "mixed" | LineEnding;

/** Counts the line ends in content that arrives in chunks, and the signs that it is not text. */
export class LineCensus {
  crlfs: number = 0;
  private size: number = 0;
  private crs: number = 0;
  private lfs: number = 0;
  private controls: number = 0;
  private hasNul: boolean = false;
  private lastByte: number = -1;

  add(chunk: Uint8Array): this {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte >= 0x20 && byte !== DELETE) continue;
      if (byte === LF) {
        this.lfs++;
        if ((at > 0 ? chunk[at - 1] : this.lastByte) === CR) this.crlfs++;
      } else if (byte === CR) {
        this.crs++;
      } else if (byte === DELETE || (TEXT_CONTROLS & (1 << byte)) === 0) {
        this.controls++;
        if (byte === 0) this.hasNul = true;
      }
    }
    this.size += chunk.length;
    this.lastByte = chunk.at(-1) ?? this.lastByte;
    return this;
  }

  get loneLfs(): number {
    return this.lfs - this.crlfs;
  }

  /** Git's guess, on which `text=auto` rests. */
  get isBinary(): boolean {
    if (this.hasNul || this.crs > this.crlfs) return true;
    const printable = this.size - this.crs - this.lfs - this.controls;
    const stray = this.controls - (this.lastByte === CONTROL_Z ? 1 : 0);
    return stray > Math.floor(printable / PRINTABLE_PER_CONTROL);
  }

  get eolInfo(): EolInfo {
    if (this.isBinary) return "-text";
    if (this.crlfs > 0) return this.loneLfs > 0 ? "mixed" : "crlf";
    return this.loneLfs > 0 ? "lf" : "none";
  }

  /** With `untilBinary`, reading stops at a NUL, after which only `isBinary` is right. */
  static async of(content: Content, pacer: Pacer, untilBinary: boolean): Promise<LineCensus> {
    const census = new LineCensus();
    for (const chunk of content.chunks()) {
      if (census.add(chunk).hasNul && untilBinary) break;
      if (pacer.due()) await pacer.pause();
    }
    return census;
  }
}

/** What `ls-files --eol` shows after `i/` and `w/`. */
export async function eolInfo(content: Content, pacer: Pacer): Promise<EolInfo> {
  return (await LineCensus.of(content, pacer, true)).eolInfo;
}

/** What the `text`, `crlf` and `eol` attributes ask for together. */
export interface TextAttribute {
  readonly kind: "-text" | "text" | "text=auto";
  /** Undefined leaves the line ending of a checkout to the config. */
  readonly eol: LineEnding | undefined;
}

export function textAttribute(attributes: PathAttributes): TextAttribute | undefined {
  // `crlf` is the old name of `text`.
  const text = [attributes.get("text"), attributes.get("crlf")].find(
    (value) => typeof value === "boolean" || value === "auto" || value === "input",
  );
  if (text === false) return { kind: "-text", eol: undefined };
  const kind = text === "auto" ? "text=auto" : "text";
  const eol = attributes.get("eol");
  if (eol === "lf" || eol === "crlf") return { kind, eol };
  return text === undefined ? undefined : { kind, eol: text === "input" ? "lf" : undefined };
}

/** What `ls-files --eol` shows after `attr/`. */
export function eolAttribute(attributes: PathAttributes): string {
  const text = textAttribute(attributes);
  if (text === undefined) return "";
  return text.eol === undefined ? text.kind : `${text.kind} eol=${text.eol}`;
}
