import { CommanderError, Command as Described, Option as DescribedOption, type Help } from "commander";
import { type ByteString, fromText, toText } from "../base/bytes.js";
import { type CommandDescription, type Option, optionsOf } from "./option-table.js";

const WIDTH = 80;
/** Longer option spellings put their description on the next line. */
const TERM_WIDTH = 26;

/** As git's manuals write it: "-U, --unified=<n>", "--abbrev[=<n>]", "-M[<n>]". */
export function spellOption({ short, long, value, optional, negatable }: Option<never>): string {
  const names = [short && `-${short}`, long && `--${negatable ? "[no-]" : ""}${long}`]
    .filter(Boolean)
    .join(", ");
  if (value === undefined) return names;
  return optional ? `${names}[${long ? "=" : ""}${value}]` : `${names}${long ? "=" : " "}${value}`;
}

export const INERT_TITLE = "Accepted without effect, as in git";

export function fullName({ name }: CommandDescription): string {
  return name === "tsgit" ? name : `tsgit ${name}`;
}

function formatItem(term: string, _termWidth: number, description: string, helper: Help): string {
  const indent = " ".repeat(TERM_WIDTH + 4);
  const text = helper.boxWrap(description, WIDTH - indent.length).replaceAll("\n", `\n${indent}`);
  return `  ${term.length > TERM_WIDTH ? `${term}\n${indent}` : term.padEnd(TERM_WIDTH + 2)}${text}`;
}

/** The help page. `commands` are listed on the program's own page. */
export function helpText(
  description: CommandDescription,
  commands: readonly CommandDescription[] = [],
): ByteString {
  const page = new Described(fullName(description))
    .usage(description.synopsis)
    .description(`${description.summary.charAt(0).toUpperCase()}${description.summary.slice(1)}.`)
    .helpOption(false)
    .helpCommand(false);
  const rows = description.groups.flatMap(({ title, options }) =>
    options.map((option) =>
      Object.assign(new DescribedOption("--row", option.help), { flags: spellOption(option) }).helpGroup(
        `${title}:`,
      ),
    ),
  );
  for (const { name, summary } of commands) page.command(name).description(summary);
  page.configureHelp({
    helpWidth: WIDTH,
    formatItem,
    visibleOptions: () => rows,
    subcommandTerm: (command) => command.name(),
    styleTitle: (title) => (title === "Usage:" ? "usage:" : title),
  });
  const examples = description.examples.map(({ command, purpose }) => `  # ${purpose}\n  ${command}\n`);
  const names = page.createHelp().boxWrap(description.inert?.join(" ") ?? "", WIDTH - 2);
  const inert = names && `\n${INERT_TITLE}:\n${names.replace(/^/gm, "  ")}\n`;
  return fromText(`${page.helpInformation()}${inert}\nExamples:\n${examples.join("\n")}`);
}

/** "(Did you mean --refresh?)" on a line of its own, or nothing. */
export function suggestOption(spelling: ByteString, description: CommandDescription): ByteString {
  const parser = new Described().exitOverride().configureOutput({ writeErr: () => {} });
  for (const long of new Set(optionsOf(description).map((option) => option.long))) {
    if (long !== undefined) parser.option(`--${long}`);
  }
  try {
    parser.parse([toText(spelling)], { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError)
      return fromText(/\n\(Did you mean .*$/.exec(error.message)?.[0] ?? "");
  }
  return "";
}
