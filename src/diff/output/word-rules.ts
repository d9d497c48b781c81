import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { LANGUAGE_WORDS } from "../drivers/built-in-words.js";
import { BUILT_IN_DRIVERS, driverOf, driverSetting } from "../drivers/drivers.js";
import type { FilePair } from "../file-pair.js";
import { hasUtf8Locale, longestOf, posixScanner, type Scanner } from "../lines/scanner.js";
import type { Report } from "./report.js";

const BETWEEN_SPACES = "[^ \\t\\r\\n]+";
const ANY_CHARACTER = /[\xc0-\xff][\x80-\xbf]+|[^ \t-\r]/;

/** What a word is: by the option, else by the old file's driver, else by the new one's, else by the config. */
export function wordScanner({ workspace, settings }: Report, { before, after }: FilePair): Scanner {
  const { wordRegex, defaultWordRegex } = settings;
  const compile = (source: ByteString): Scanner => {
    const scanner = posixScanner(source, { isUtf8: hasUtf8Locale(workspace.context.env), findsWords: true });
    if (scanner === undefined) throw new Failure("INVALID_ARGUMENT", `invalid regular expression: ${source}`);
    return scanner;
  };
  if (wordRegex !== undefined) return compile(wordRegex);
  for (const side of [before, after]) {
    const configured = driverSetting(workspace, side, "wordregex");
    if (configured !== undefined) return compile(configured);
    const driver = driverOf(workspace, side);
    if (driver !== undefined && BUILT_IN_DRIVERS.includes(driver)) return builtInScanner(driver);
  }
  return defaultWordRegex === undefined ? longestOf([BETWEEN_SPACES], "") : compile(defaultWordRegex);
}

function builtInScanner(driver: string): Scanner {
  if (Object.hasOwn(LANGUAGE_WORDS, driver))
    return longestOf(
      [...LANGUAGE_WORDS[driver], ANY_CHARACTER].map(({ source }) => source),
      "",
      true,
    );
  throw new Failure(
    "UNSUPPORTED",
    `the words of the built-in diff driver '${driver}' are not supported by tsgit; set diff.${driver}.wordRegex or use --word-diff-regex`,
  );
}
