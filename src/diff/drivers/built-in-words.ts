import { escapeRegex } from "../lines/posix-regex.js";

/* What git's built-in diff drivers take for a word. The longest match counts; any other character stands alone. */

const NAME = /[A-Za-z_]\w*/;
/** Any run of the characters that a decimal number can hold. */
const LOOSE_DECIMAL = /[\d.e+-]+/;
const LOOSE_HEX = /0[xXbB]?[\dA-Fa-f]+/;
const ASSIGNMENTS = "+= -= *= /= %= &= |= ^= <<= >>=";
const C_OPERATORS = `${ASSIGNMENTS} == != <= >= << >> && ||`;

function operators(list: string): RegExp {
  const longestFirst = list.split(" ").sort((left, right) => right.length - left.length);
  return new RegExp(longestFirst.map(escapeRegex).join("|"));
}

function withSuffix({ source }: RegExp, letters: string): RegExp {
  return new RegExp(`${source}[${letters}]?`);
}

const C_NUMBERS = [withSuffix(LOOSE_DECIMAL, "fFlL"), withSuffix(LOOSE_HEX, "lL")];
const MARKUP = [/[^<=> \t\n]+/];

export const LANGUAGE_WORDS: Readonly<Record<string, readonly RegExp[]>> = {
  bash: [/[^ \t\n]+/],
  bibtex: [/[^"={} \t\n]+/],
  cpp: [
    NAME,
    /\d[\d.]*(?:[eE][+-]?\d+)?[fFlLuU]*/,
    /\.\d+(?:[eE][+-]?\d+)?[fFlL]?/,
    /0[xXbB][\dA-Fa-f]+[lLuU]*/,
    operators(`${C_OPERATORS} ++ -- -> ->* .* :: <=>`),
  ],
  csharp: [NAME, ...C_NUMBERS, operators(`${C_OPERATORS} -> ::`)],
  css: [/-?[A-Za-z_][\w-]*/, /-?\d+/, /#[\dA-Fa-f]+/],
  dts: [/[\w#+,.?-]+/, operators("<< >> && ||")],
  fountain: [/[^ \t\n-]+/],
  golang: [NAME, /[\d.eE+-]+i?/, withSuffix(LOOSE_HEX, "i"), operators(`${C_OPERATORS} := <- &^ &^=`)],
  html: MARKUP,
  java: [NAME, ...C_NUMBERS, operators(`${C_OPERATORS} >>> >>>=`)],
  markdown: MARKUP,
  matlab: [NAME, LOOSE_DECIMAL, operators("== ~= <= >= && || .* ./ .\\ .^ .'")],
  objc: [NAME, ...C_NUMBERS, operators(`${C_OPERATORS} -> ::`)],
  pascal: [NAME, LOOSE_DECIMAL, LOOSE_HEX, operators(":= <> <= >=")],
  php: [NAME, LOOSE_DECIMAL, LOOSE_HEX, operators(`${C_OPERATORS} -> :: .= ===`)],
  python: [
    NAME,
    withSuffix(LOOSE_DECIMAL, "jJlL"),
    withSuffix(LOOSE_HEX, "lL"),
    operators(`${ASSIGNMENTS} == != <= >= << >> ** **= // //=`),
  ],
  ruby: [
    /(?:@@?|\$)?[A-Za-z_]\w*/,
    /\?(?:\\C-)?(?:\\M-)?[^\n]/,
    LOOSE_DECIMAL,
    LOOSE_HEX,
    operators(`${ASSIGNMENTS} == != <= >= << >> === =~ !~ :: // //=`),
  ],
  rust: [
    NAME,
    /\d[\dA-Fa-f_iosuxz]*(?:\.\d*(?:[eE][+-]?)?[\d_fF]*)?/,
    operators(`${C_OPERATORS} -> => :: := \\= ..= ...`),
  ],
  scheme: [/\|[^\\\n]*\|/, /[^()[\]{} \t\n]+/],
  tex: [/\\[A-Za-z@]+/, /\\[^\n]/, /[A-Za-z\d\x80-\xff]+/],
};
