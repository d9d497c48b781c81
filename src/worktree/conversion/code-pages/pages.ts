/**
 * A table of iconv-lite, and where it differs from the GNU C library's iconv, which git uses. A character's code is
 * its bytes as one number. Lists hold codes and ranges of codes, in hexadecimal.
 */
export interface CodePage {
  /** iconv-lite's name for it. */
  readonly table: string;
  /** How many bytes the character that starts with these has. One if not given. */
  readonly width?: (lead: number, next: number | undefined) => number;
  /** Only a character's first byte can be below a1. */
  readonly isEuc?: boolean;
  /** Otherwise, what the table decodes to a private-use character is unassigned. */
  readonly hasPrivateUse?: boolean;
  readonly unassigned?: string;
  /** `<code>:<code point>`. A range of codes takes the code points from that one on. */
  readonly corrections?: string;
  /** Duplicates: encoding their character gives other bytes. */
  readonly oneWay?: string;
  /** Letters that iconv holds back for an accent when encoding, and that git loses at the end of a file. */
  readonly oneWayAtEnd?: string;
}

const shiftJisWidth = (lead: number): number => (lead <= 0x80 || (lead >= 0xa0 && lead < 0xe0) ? 1 : 2);
const eucWidth = (lead: number): number => (lead <= 0xa0 ? 1 : 2);
const doubleWidth = (lead: number): number => (lead <= 0x80 ? 1 : 2);

// The tables have both Japanese standards as Microsoft extended them.
export const SHIFT_JIS: CodePage = {
  table: "shiftjis",
  width: shiftJisWidth,
  unassigned: "80 8740-879c ed40-fcfc",
  corrections: "5c:a5 7e:203e 8160:301c 8161:2016 817c:2212 8191-8192:a2 81ca:ac",
};

export const EUC_JP: CodePage = {
  table: "eucjp",
  width: (lead) => (lead === 0x8f ? 3 : lead === 0x8e ? 2 : eucWidth(lead)),
  isEuc: true,
  unassigned: "ada1-adfe f9a1-fcfe",
  corrections: "80-9f:80 a1c1:301c a1c2:2016 a1dd:2212 a1f1-a1f2:a2 a2cc:ac",
};

export const CP932: CodePage = {
  table: "shiftjis",
  width: shiftJisWidth,
  hasPrivateUse: true,
  unassigned: "80",
  corrections: "f941-f97e:e69d f980-f9fc:e6db",
  oneWay: "8790-8792 8795-8797 879a-879c ed40-eefc fa4a-fa54 fa58-fa5b",
};

export const CP949: CodePage = { table: "cp949", width: doubleWidth };

export const EUC_KR: CodePage = {
  table: "cp949",
  width: eucWidth,
  isEuc: true,
  corrections: "80-9f:80 a2e8:327e",
};

export const GB2312: CodePage = {
  table: "cp936",
  width: eucWidth,
  isEuc: true,
  unassigned: "80 a2a1-a2aa a6e0-a6f5 a8bb-a8c0",
  corrections: "a1a4:30fb a1aa:2015",
};

export const GBK: CodePage = { table: "cp936", width: doubleWidth };

// The table follows the edition of 2005, in which some characters that Unicode now has were private.
export const GB18030: CodePage = {
  table: "gb18030",
  width: (lead, next = 0) => (lead > 0x80 && next >= 0x30 && next <= 0x39 ? 4 : doubleWidth(lead)),
  hasPrivateUse: true,
  unassigned: "80 82359037-82359134 84318236-84318335 8431a530-8f39fe39 e3329a36-ffffffff",
  corrections: `a3a0:e5e5 a6d9:fe10 a6da:fe12 a6db:fe11 a6dc-a6df:fe13 a6ec-a6ed:fe17 a6f3:fe19 fe51:20087
    fe52:20089 fe53:200cc fe59:9fb4 fe61:9fb5 fe66-fe67:9fb6 fe6c:215d7 fe6d:9fb8 fe76:2298f fe7e:9fb9
    fe90:9fba fe91:241fe fea0:9fbb 8431a437:fffd`,
  oneWay: "95329031 95329033 95329730 9536b937 9630ba35 9635b630",
};

export const BIG5: CodePage = {
  table: "cp950",
  width: doubleWidth,
  corrections: "80:80 c6a1-c6fe:f6b1 c740-c77e:f70f c7a1-c7fe:f74e c840-c87e:f7ac c8a1-c8fe:f7eb",
  oneWay: "a2cc a2ce f9e9-f9eb f9f9-f9fd",
};

// The table also has second codes for some characters, and Microsoft's choice of symbols.
export const BIG5_HKSCS: CodePage = {
  table: "big5hkscs",
  width: doubleWidth,
  unassigned: `8e69 8e6f 8e7e 8eab 8eb4 8ecd 8ed0 8f57 8f69 8f6e 8fcb-8fcc 8ffe 906d 907a 90dc 90f1 91bf 9244
    92af-92b2 92c8 92d1 9447 94ca 95d9 9644 96ed 96fc 9b76 9b78 9b7b 9bc6 9bde 9bec 9bf6 9c42 9c53 9c62 9c68
    9c6b 9c77 9cbc-9cbd 9cd0 9d57 9d5a 9dc4 9ea9 9eef 9efd 9f60 9f66 9fcb 9fd8 a063 a077 a0d5 a0df a0e4 a15a
    a1c3 a1c5 a1fe a240 a2cc a2ce a3c0-a3e1 c6cf c6d3 c6d5 c6d7 c6de-c6df fa5f fa66 fabd fac5 fad5 fb48 fbb8
    fbf3 fbf9 fc4f fc6c fcb9 fce2 fcf1 fdb7-fdb8 fdbb fdf1 fe52 fe6f feaa fedd`,
  corrections: `80:80 a145:2022 a14e:ff64 a1c2:203e a1e3:223c a1f2:2641 a1f3:2609 a241:ff0f a242:ff3c a244:a5
    a246-a247:a2`,
  oneWay: "a27e a2a1-a2a7",
  oneWayAtEnd: "8866 88a7",
};

export const CP1255: CodePage = { table: "cp1255", unassigned: "ca" };

export const MACINTOSH: CodePage = { table: "macintosh", corrections: "bd:3a9 c6:394 db:20ac f0:e01e" };
