import type { CharacterSet } from "./characters.js";

/* A Hangul syllable is a set bit, then five bits each for its first consonant, its vowel and its last consonant. */

const FIRST_SYLLABLE = 0xac00;
const FIRST_VOWEL = 0x314f;
const NO_CONSONANT = 1;
const NO_VOWEL = 2;
const FIRST_CONSONANTS = "ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎ";
const VOWEL_BITS = [3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 18, 19, 20, 21, 22, 23, 26, 27, 28, 29];
/** By their bits. "-" is unassigned, and the space is for no consonant. */
const LAST_CONSONANTS = "- ㄱㄲㄳㄴㄵㄶㄷㄹㄺㄻㄼㄽㄾㄿㅀㅁ-ㅂㅄㅅㅆㅇㅈㅊㅋㅌㅍㅎ--";
const ENDINGS = LAST_CONSONANTS.replaceAll("-", "");
const ROW_SIZE = 94;
const BACKSLASH = 0x5c;
const WON_SIGN = "\u20a9";

function hangul(code: number): string | undefined {
  const [firstBits, vowelBits, lastBits] = [code >> 10, code >> 5, code].map((bits) => bits & 31);
  const first = firstBits - NO_CONSONANT - 1;
  const vowel = VOWEL_BITS.indexOf(vowelBits);
  const last = LAST_CONSONANTS[lastBits];
  if (last === "-") return undefined;
  if (FIRST_CONSONANTS[first] && vowel >= 0)
    return String.fromCharCode(
      FIRST_SYLLABLE + (first * VOWEL_BITS.length + vowel) * ENDINGS.length + ENDINGS.indexOf(last),
    );
  // What remains is a letter alone. A consonant that can come first has its code in that place.
  if (lastBits === NO_CONSONANT && vowelBits === NO_VOWEL) return FIRST_CONSONANTS[first];
  if (firstBits !== NO_CONSONANT) return undefined;
  if (lastBits === NO_CONSONANT) return vowel >= 0 ? String.fromCharCode(FIRST_VOWEL + vowel) : undefined;
  return vowelBits === NO_VOWEL && !FIRST_CONSONANTS.includes(last) ? last : undefined;
}

/** Symbols and Hanja are those of EUC-KR, two rows to a lead byte, less the letters that `hangul` has. */
function codeInEucKr(code: number): number | undefined {
  const [lead, trail] = [code >> 8, code & 0xff];
  const isLead = (lead >= 0xd9 && lead <= 0xde) || (lead >= 0xe0 && lead <= 0xf9);
  const isTrail = (trail >= 0x31 && trail <= 0x7e) || (trail >= 0x91 && trail <= 0xfe);
  if (!isLead || !isTrail || (code >= 0xdaa1 && code <= 0xdad3)) return undefined;
  const place = trail <= 0x7e ? trail - 0x31 : trail - 0x43;
  const row =
    (lead < 0xe0 ? 0xa1 + (lead - 0xd9) * 2 : 0xca + (lead - 0xe0) * 2) + Math.floor(place / ROW_SIZE);
  return (row << 8) + 0xa1 + (place % ROW_SIZE);
}

export function johabCharacters(eucKr: CharacterSet): CharacterSet {
  return {
    width: (lead) => (lead < 0x80 ? 1 : 2),
    character(code) {
      if (code < 0x80) return code === BACKSLASH ? { text: WON_SIGN } : eucKr.character(code);
      const text = hangul(code);
      if (text !== undefined) return { text };
      const moved = codeInEucKr(code);
      return moved === undefined ? undefined : eucKr.character(moved);
    },
  };
}
