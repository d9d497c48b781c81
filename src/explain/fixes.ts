import { type ByteString, isUtf8, octalEscape, toText } from "../base/bytes.js";
import { shellQuote } from "../base/subprocess.js";
import { relativeToPrefix } from "../paths/user-path.js";
import type { ExplanationFacts } from "./types.js";

export const REFRESH = "tsgit update-index --refresh";
const TOUCH = "touch -h";

/** A word that a shell reads back as these bytes, and that is safe to show on a terminal. */
function shellWord(path: ByteString): string {
  const word = path.startsWith("-") ? `./${path}` : path;
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (isUtf8(word) && !/\p{Cc}/u.test(toText(word))) return toText(shellQuote(word));
  return `$'${word.replace(/[^ -&(-[\]-~]/g, octalEscape)}'`;
}

/** A refresh takes another size as proof of a change, so it cannot heal such an entry. */
export function differsInSize({ differences }: ExplanationFacts): boolean {
  return differences.some(({ field, cached }) => field === "size" && cached !== 0);
}

/** Why an unchanged file is read again on every run. */
export type Rereading =
  /** A close look finds a reason for doubt. */
  | "suspect"
  /** No index can be newer than the file. */
  | "from the future"
  /** A flag keeps a refresh away from its stale entry, but not `fingerprint`. */
  | "behind a flag"
  /** A refresh does not enter submodules. */
  | "inside the submodule";

export function needsTouch({ fix }: ExplanationFacts): boolean {
  return fix?.startsWith(TOUCH) === true;
}

/** The command that ends it, to run from the directory `prefix`. */
export function fixForRereading(
  path: ByteString,
  { flags: [flag] }: ExplanationFacts,
  prefix: ByteString,
  rereading: Rereading,
): string {
  const word = shellWord(relativeToPrefix(path, prefix));
  switch (rereading) {
    case "suspect":
      return REFRESH;
    case "from the future":
      // An index written in the same second would leave it racy.
      return `${TOUCH} ${word} && sleep 1 && ${REFRESH}`;
    case "behind a flag":
      return `tsgit update-index --no-${flag} ${word} -q --unmerged --refresh --${flag} ${word}`;
    case "inside the submodule":
      return `tsgit -C ${word} update-index --refresh`;
  }
}

/** The command to run from the directory `prefix`. */
export function fixFor(path: ByteString, facts: ExplanationFacts, prefix: ByteString): string | undefined {
  const update = (...options: string[]): string =>
    ["tsgit update-index", ...options, shellWord(relativeToPrefix(path, prefix))].join(" ");
  switch (facts.reason) {
    case "clean":
    case "flagged":
    case "ignored":
    case "unreadable":
      return undefined;
    case "racy":
      return REFRESH;
    case "stale":
      return differsInSize(facts) ? update() : REFRESH;
    case "content":
      // No stat data shows this edit, so staging would pass it over.
      return facts.status === undefined && facts.differences.length === 0
        ? `touch ${shellWord(relativeToPrefix(path, prefix))} && ${update()}`
        : update();
    case "hidden":
      // One call changes one flag.
      return facts.flags
        .filter((flag) => flag !== "intent-to-add")
        .map((flag) => update(`--no-${flag}`))
        .join(" && ");
    case "deleted":
      return update("--force-remove");
    case "untracked":
      return update("--add");
    case "unmerged":
      return update("--remove");
    default:
      return update();
  }
}
