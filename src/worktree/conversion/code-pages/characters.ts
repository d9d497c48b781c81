import { decode } from "iconv-lite";
import type { CodePage } from "./pages.js";

const PRIVATE_USE = /[\ue000-\uf8ff]/;
const REPLACEMENT_CHARACTER = "\ufffd";
const LOWEST_EUC_TRAIL = 0xa1;

export interface Character {
  /** A few codes stand for a letter and an accent. */
  readonly text: string;
  /** Encoding the text gives other bytes. */
  readonly isOneWay?: boolean;
  readonly isOneWayAtEnd?: boolean;
}

/** The characters of an encoding that has no state. */
export interface CharacterSet {
  readonly width: NonNullable<CodePage["width"]>;
  /** `code` is the character's bytes as one number. Undefined if it is not assigned. */
  readonly character: (code: number) => Character | undefined;
}

interface CodeRange {
  readonly first: number;
  readonly last: number;
  readonly codePoint: number;
}

/** Reads a list of a `CodePage`, and gives a search in it. */
function searchOf(list = ""): (code: number) => CodeRange | undefined {
  const ranges = Array.from(
    list.matchAll(/(\w+)(?:-(\w+))?(?::(\w+))?/g),
    ([, from, to = from, point = "0"]) => {
      const [first, last, codePoint] = [from, to, point].map((digits) => Number.parseInt(digits, 16));
      return { first, last, codePoint };
    },
  );
  return (code) => ranges.find(({ first, last }) => code >= first && code <= last);
}

/** Asks iconv-lite for each distinct character once, which leaves room to correct its answer. */
export function charactersOf(page: CodePage): CharacterSet {
  const [unassigned, corrections] = [page.unassigned, page.corrections].map(searchOf);
  const [oneWay, oneWayAtEnd] = [page.oneWay, page.oneWayAtEnd].map(searchOf);
  const known = new Map<number, Character>();

  function textOf(code: number): string | undefined {
    const correction = corrections(code);
    if (correction !== undefined) return String.fromCodePoint(correction.codePoint + code - correction.first);
    const bytes = Buffer.from(code.toString(16).padStart(2, "0"), "hex");
    if (unassigned(code) || (page.isEuc && bytes.subarray(1).some((byte) => byte < LOWEST_EUC_TRAIL)))
      return undefined;
    const text = decode(bytes, page.table);
    return text.includes(REPLACEMENT_CHARACTER) || (!page.hasPrivateUse && PRIVATE_USE.test(text))
      ? undefined
      : text;
  }

  function learn(code: number): Character | undefined {
    const text = textOf(code);
    if (text === undefined) return undefined;
    const character = {
      text,
      isOneWay: oneWay(code) !== undefined,
      isOneWayAtEnd: oneWayAtEnd(code) !== undefined,
    };
    known.set(code, character);
    return character;
  }

  return { width: page.width ?? (() => 1), character: (code) => known.get(code) ?? learn(code) };
}
