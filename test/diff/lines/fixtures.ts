import { editText } from "../../../scripts/support/edits.js";
import { IS_FULL } from "../../support/tools.js";

export const repeat = (count, make) => Array.from({ length: count }, make);

/** A few bytes of every kind that the readers of lines tell apart, at every offset within a word. */
export function oddText(random) {
  return repeat(random.below(40), () => random.pick([..."\n\n\n  \t\rab\x0b\x8a\0"])).join("");
}

export function linesOf(random, count, distinct) {
  return repeat(count, () => (random.below(4) ? `line number ${random.below(distinct)}\n` : "\t}\n")).join(
    "",
  );
}

/** Far enough apart for each way in which the search gives up. */
export function distantTexts(random) {
  const old = linesOf(random, 1000 + random.below(IS_FULL ? 40_000 : 3000), random.pick([3, 50, 5000]));
  const edited = old.replace(/(?:.*\n){30}/g, (run) => linesOf(random, random.below(9), 50) + run);
  return [old, random.below(2) ? edited : linesOf(random, random.below(4000), 50)];
}

export function editedTexts(random) {
  const old = linesOf(random, random.below(400), random.pick([3, 30, 1000]));
  return [old, editText(old, linesOf(random, 100, 100_000), random)];
}
