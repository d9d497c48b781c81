import type { Random } from "./random.js";

/* Edits of the kinds that people and tools make to source files. */

type Edit = (lines: string[], random: Random, donor: readonly string[]) => unknown;

function span(lines: readonly string[], random: Random): [start: number, length: number] {
  return [random.below(lines.length), 1 + random.below(random.pick([2, 8, 40]))];
}

function excerpt(lines: readonly string[], random: Random): string[] {
  const [start, length] = span(lines, random);
  return lines.slice(start, start + length);
}

function changesLines(change: (line: string) => string): Edit {
  return (lines, random) => {
    const [start, length] = span(lines, random);
    lines.splice(start, length, ...lines.slice(start, start + length).map(change));
  };
}

const EDITS: readonly Edit[] = [
  (lines, random) => lines.splice(...span(lines, random)),
  (lines, random, donor) => lines.splice(random.below(lines.length + 1), 0, ...excerpt(donor, random)),
  (lines, random, donor) => lines.splice(...span(lines, random), ...excerpt(donor, random)),
  (lines, random) => lines.splice(random.below(lines.length), 0, ...lines.splice(...span(lines, random))),
  (lines, random) => {
    const [start, length] = span(lines, random);
    lines.splice(start, 0, ...lines.slice(start, start + length));
  },
  (lines, random) => lines.splice(random.below(lines.length + 1), 0, ...Array(1 + random.below(3)).fill("")),
  (lines) => lines.push("", ""),
  (lines) => lines.pop(),
  changesLines((line) => line.replace(/\w+/, "renamed")),
  changesLines((line) => `\t${line}`),
  changesLines((line) => line.replaceAll("\t", "    ")),
  changesLines((line) => `${line} `),
  changesLines((line) => `${line}\r`),
];

/** A few edits, now and then hundreds, and rarely a whole new text. New lines come from `donorText`. */
export function editText(text: string, donorText: string, random: Random): string {
  if (random.below(40) === 0) return donorText;
  const [lines, donor] = [text.split("\n"), donorText.split("\n")];
  const count = 1 + random.below(random.pick([1, 3, 3, 10, 10, 30, 300]));
  for (let done = 0; done < count; done++) random.pick(EDITS)(lines, random, donor);
  return lines.join("\n");
}
