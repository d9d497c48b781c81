import { type ByteString, lowerAscii } from "../../../base/bytes.js";
import type { Decoder } from "../decoder.js";
import { AccentJoiner, HEBREW, type Script, VIETNAMESE } from "./accents.js";
import { type CharacterSet, charactersOf } from "./characters.js";
import { Iso2022JpDecoder } from "./iso-2022-jp.js";
import { johabCharacters } from "./johab.js";
import {
  BIG5,
  BIG5_HKSCS,
  type CodePage,
  CP932,
  CP949,
  CP1255,
  EUC_JP,
  EUC_KR,
  GB2312,
  GB18030,
  GBK,
  MACINTOSH,
  SHIFT_JIS,
} from "./pages.js";
import { TableDecoder } from "./table-decoder.js";

type NewDecoder = () => Decoder;
/** Names with spaces between them. */
type Encoding = readonly [names: string, newDecoder: NewDecoder];

/** All files in one encoding share what has been learned of its characters. */
function byTable(page: CodePage, adapt = (characters: CharacterSet): CharacterSet => characters): NewDecoder {
  let characters: CharacterSet | undefined;
  return () => {
    characters ??= adapt(charactersOf(page));
    return new TableDecoder(characters);
  };
}

function withAccents(page: CodePage, script: Script): NewDecoder {
  const newDecoder = byTable(page);
  return () => new AccentJoiner(newDecoder(), script);
}

function iso8859(part: number, aliases: string): Encoding {
  const underscored = part === 11 || part === 13 ? "" : `iso_8859-${part}`;
  return [
    `iso-8859-${part} iso8859-${part} iso8859${part} ${underscored} ${aliases}`,
    byTable({ table: `iso8859${part}` }),
  ];
}

function numbered(prefixes: readonly string[], pages: readonly number[]): Encoding[] {
  return pages.map((page) => [
    prefixes.map((prefix) => prefix + page).join(" "),
    byTable({ table: `cp${page}` }),
  ]);
}

function encodings(): Encoding[] {
  return [
    ["ascii us-ascii ansi_x3.4-1968", byTable({ table: "ascii" })],
    // "latin-1" is git's own.
    iso8859(1, "latin1 latin-1 l1 cp819 ibm819"),
    iso8859(2, "latin2 l2"),
    iso8859(3, "latin3 l3"),
    iso8859(4, "latin4 l4"),
    iso8859(5, "cyrillic"),
    iso8859(6, "arabic"),
    iso8859(7, "greek"),
    iso8859(8, "hebrew"),
    iso8859(9, "latin5 l5"),
    iso8859(10, "latin6 l6"),
    iso8859(11, ""),
    iso8859(13, "latin7 l7"),
    iso8859(14, "latin8 l8"),
    iso8859(15, "latin9 latin-9"),
    iso8859(16, "latin10 l10"),
    ...numbered(["cp", "windows-"], [874, 1250, 1251, 1252, 1253, 1254, 1256, 1257]),
    ["cp1255 windows-1255", withAccents(CP1255, HEBREW)],
    ["cp1258 windows-1258", withAccents({ table: "cp1258" }, VIETNAMESE)],
    ...numbered(["cp", "ibm", ""], [437, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869]),
    ...numbered(["cp", "ibm"], [775]),
    ...numbered(["cp"], [737, 1125]),
    ["koi8-r koi8r", byTable({ table: "koi8r" })],
    ["koi8-u koi8u", byTable({ table: "koi8u" })],
    ["koi8-t", byTable({ table: "koi8t" })],
    ["tis-620 tis620", byTable({ table: "tis620" })],
    ["macintosh mac", byTable(MACINTOSH)],
    ["mac-centraleurope", byTable({ table: "maccenteuro" })],
    ["mac-cyrillic maccyrillic mac-uk macukrainian", byTable({ table: "macukraine" })],
    ["shift_jis shift-jis sjis ms_kanji csshiftjis", byTable(SHIFT_JIS)],
    ["cp932 ms932 windows-31j sjis-win sjis-open cswindows31j", byTable(CP932)],
    ["euc-jp eucjp ujis", byTable(EUC_JP)],
    ["iso-2022-jp iso2022jp csiso2022jp", () => new Iso2022JpDecoder(charactersOf(EUC_JP))],
    ["euc-kr euckr cseuckr", byTable(EUC_KR)],
    ["cp949 uhc mscp949", byTable(CP949)],
    ["johab cp1361 mscp1361", byTable(EUC_KR, johabCharacters)],
    ["gb2312 euc-cn euccn cn-gb csgb2312", byTable(GB2312)],
    ["gbk cp936 ms936 windows-936 gb13000", byTable(GBK)],
    ["gb18030", byTable(GB18030)],
    ["big5 big-5 bigfive big-five cn-big5 cp950", byTable(BIG5)],
    ["big5-hkscs big5hkscs", byTable(BIG5_HKSCS)],
  ];
}

let byName: ReadonlyMap<ByteString, NewDecoder> | undefined;

/** Only names that iconv knows too, in lower case: git could not check out a file under any other. */
export function codePagesByName(): ReadonlyMap<ByteString, NewDecoder> {
  byName ??= new Map(
    encodings().flatMap(([names, newDecoder]) =>
      names
        .trim()
        .split(/ +/)
        .map((name) => [name, newDecoder] as const),
    ),
  );
  return byName;
}

/** Undefined for an encoding that cannot be decoded exactly as git would. */
export function codePageDecoder(encoding: ByteString): Decoder | undefined {
  return codePagesByName().get(lowerAscii(encoding))?.();
}
