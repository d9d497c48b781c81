import type { ByteString } from "../../base/bytes.js";

/**
 * An encoding that Node's `TextDecoder` knows, and where Node's tables differ from those of the GNU C
 * library's iconv, which git uses. Characters are named by their bytes in hexadecimal.
 */
export interface CodePage {
  /** The name for `TextDecoder`. */
  readonly label: string;
  /** How many bytes the character that starts with this one has. One if not given. */
  readonly width?: (lead: number) => number;
  /** Bytes 80 to 9f are the control characters of those numbers, if they stand alone. */
  readonly hasC1Controls?: boolean;
  /** Otherwise, what Node decodes to a private-use character is unassigned. */
  readonly hasPrivateUse?: boolean;
  readonly unassigned?: RegExp;
  readonly corrections?: Readonly<Record<string, string>>;
  /** Duplicates: encoding their character gives other bytes. */
  readonly oneWay?: RegExp;
}

const shiftJisWidth = (lead: number): number => (lead < 0x80 || (lead >= 0xa0 && lead < 0xe0) ? 1 : 2);
const eucWidth = (lead: number): number => (lead < 0xa0 ? 1 : 2);
const doubleWidth = (lead: number): number => (lead <= 0x80 ? 1 : 2);

// Node reads both Japanese standards as Microsoft extended them.
const SHIFT_JIS: CodePage = {
  label: "shift_jis",
  width: shiftJisWidth,
  unassigned: /^(?:87|e[d-f]|f)/,
  corrections: {
    "5c": "\u00a5",
    "7e": "\u203e",
    "8160": "\u301c",
    "8161": "\u2016",
    "817c": "\u2212",
    "8191": "\u00a2",
    "8192": "\u00a3",
    "81ca": "\u00ac",
  },
};

const EUC_JP: CodePage = {
  label: "euc-jp",
  width: (lead) => (lead === 0x8f ? 3 : lead === 0x8e ? 2 : eucWidth(lead)),
  hasC1Controls: true,
  unassigned: /^(?:8ee|8ff|ad|f[9a-c])/,
  corrections: {
    a1c1: "\u301c",
    a1c2: "\u2016",
    a1dd: "\u2212",
    a1f1: "\u00a2",
    a1f2: "\u00a3",
    a2cc: "\u00ac",
  },
};

const CP932: CodePage = {
  label: "shift_jis",
  width: shiftJisWidth,
  hasPrivateUse: true,
  oneWay: /^(?:879[0-25-7a-c]|e[de]|fa4[a-f]|fa5[0-489ab])/,
};

const EUC_KR: CodePage = {
  label: "euc-kr",
  width: eucWidth,
  hasC1Controls: true,
  unassigned: /^..[0-9]/,
  corrections: { a2e6: "\u20ac", a2e7: "\u00ae", a2e8: "\u327e" },
};

// Newer releases of Node also decode the characters that GB 18030 added.
const GBK: CodePage = {
  label: "gbk",
  width: doubleWidth,
  unassigned: /^(?:a2e3|a3a0|a6d[9a-f]|a6e[cd]|a6f3|a8b[cf]|a98[9a-f]|a99[0-5]|fe[5-9].|fea0)/,
};

const BIG5: CodePage = {
  label: "big5",
  width: doubleWidth,
  hasPrivateUse: true,
  unassigned: /^(?:[89].|a0|f[a-f])..|^ff/,
  corrections: { "80": "\x80" },
  oneWay: /^(?:a2c[ce]|f9e[9ab]|f9f[9a-d])/,
};

/** The parts of ISO 8859 that are Latin alphabets 1 to 9. */
const LATIN_PARTS = [1, 2, 3, 4, 9, 10, 13, 14, 15];

/** Undefined for an encoding that cannot be decoded exactly as git would. */
export function codePageNamed(encoding: ByteString): CodePage | undefined {
  const name = encoding.toUpperCase();
  const latin = /^LATIN(?:-(?=[19]))?([1-9])$/.exec(name)?.[1];
  const part = latin
    ? LATIN_PARTS[Number(latin) - 1]
    : /^ISO(?:[-_]8859-|8859-?)([1-9]|1[01345])$/.exec(name)?.[1];
  if (part !== undefined) return { label: `iso-8859-${part}`, hasC1Controls: true };
  // In 1255 and 1258, iconv joins letters with the accents that follow them.
  const windows = /^(?:WINDOWS-|CP)(874|125[0-467])$/.exec(name)?.[1];
  if (windows === "1253") return { label: "windows-1253", unassigned: /^aa/ };
  if (windows !== undefined) return { label: `windows-${windows}` };
  if (/^(?:US-)?ASCII$/.test(name)) return { label: "ascii", unassigned: /^[89a-f]/ };
  if (/^(?:CP|IBM)866$/.test(name)) return { label: "ibm866" };
  if (/^KOI8-?R$/.test(name)) return { label: "koi8-r" };
  if (/^KOI8-?U$/.test(name)) return { label: "koi8-u", corrections: { ae: "\u255d", be: "\u256c" } };
  if (/^(?:SHIFT[-_]JIS|SJIS)$/.test(name)) return SHIFT_JIS;
  if (/^(?:CP932|MS932|WINDOWS-31J)$/.test(name)) return CP932;
  if (/^EUC-?JP$/.test(name)) return EUC_JP;
  if (/^EUC-?KR$/.test(name)) return EUC_KR;
  if (/^(?:GBK|CP936|WINDOWS-936)$/.test(name)) return GBK;
  if (/^(?:BIG-?5|CP950)$/.test(name)) return BIG5;
  return undefined;
}
