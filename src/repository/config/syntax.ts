import { type ByteString, beforeNul, lowerAscii } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { misreadingOf } from "../../base/misread-text.js";

export interface ConfigEntry {
  /** Section and name are in lower case; a subsection keeps its case. */
  readonly key: ByteString;
  /** Null for a key without "=", which counts as true. */
  readonly value: ByteString | null;
}

const BLANKS_AND_COMMENTS = /[ \t\r\n]+|[#;][^\n]*/y;
const SECTION = /\[([A-Za-z0-9.-]*)(?:\]|[ \t\r]+")/y;
const NAME = /([A-Za-z][A-Za-z0-9-]*)[ \t]*(=|\n|$)/y;
const ESCAPES: Readonly<Record<string, string>> = {
  "\n": "",
  t: "\t",
  b: "\b",
  n: "\n",
  "\\": "\\",
  '"': '"',
};

class ConfigParser {
  private at = 0;

  constructor(
    private readonly text: ByteString,
    private readonly fileName: ByteString,
  ) {}

  parse(): ConfigEntry[] {
    const entries: ConfigEntry[] = [];
    let section = "";
    while (this.at < this.text.length) {
      if (this.take(BLANKS_AND_COMMENTS)) continue;
      if (this.text[this.at] === "[") section = `${this.section()}.`;
      else {
        const [, name, sign] = this.take(NAME) ?? this.fail();
        entries.push({ key: section + lowerAscii(name), value: sign === "=" ? this.value() : null });
      }
    }
    return entries;
  }

  private section(): ByteString {
    const [opening, name] = this.take(SECTION) ?? this.fail();
    if (opening.endsWith("]")) return lowerAscii(name) || this.fail();
    let subsection = "";
    for (; this.text[this.at] !== '"'; this.at++) {
      if (this.text[this.at] === "\\") this.at++;
      if ((this.text[this.at] ?? "\n") === "\n") this.fail();
      subsection += this.text[this.at];
    }
    if (this.text[this.at + 1] !== "]") this.fail();
    this.at += 2;
    return `${lowerAscii(name)}.${subsection}`;
  }

  /** Stops at the end of the line, or where its comment starts. */
  private value(): ByteString {
    let value = "";
    let spaces = "";
    let isQuoted = false;
    for (; ; this.at++) {
      const byte = this.text[this.at] ?? "\n";
      if (byte === "\n" && isQuoted) this.fail();
      if (!isQuoted && "\n#;".includes(byte)) return beforeNul(value);
      if (!isQuoted && " \t\r".includes(byte)) {
        if (value !== "") spaces += " ";
        continue;
      }
      value += spaces;
      spaces = "";
      if (byte === '"') isQuoted = !isQuoted;
      else if (byte === "\\") value += ESCAPES[this.text[++this.at] ?? "\n"] ?? this.fail();
      else value += byte;
    }
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match !== null) this.at = pattern.lastIndex;
    return match;
  }

  private fail(): never {
    const { text, fileName } = this;
    const line = text.slice(0, this.at).split("\n").length;
    const cause = misreadingOf(text, fileName, "settings");
    throw new Failure("INVALID_CONFIG", `bad config line ${line} in file ${fileName}`, {
      path: fileName,
      reasons: cause === undefined ? [] : [cause],
    });
  }
}

export function parseConfigText(text: ByteString, fileName: ByteString): ConfigEntry[] {
  return new ConfigParser(text.replace(/^\xef\xbb\xbf/, "").replaceAll("\r\n", "\n"), fileName).parse();
}
