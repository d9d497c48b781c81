import { fullName, INERT_TITLE, spellOption } from "../../src/commands/help.js";
import type { CommandDescription } from "../../src/commands/option-table.js";
import { ENVIRONMENT, EXIT_CODES } from "./common-facts.js";

function escaped(text: string): string {
  return text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll("'", "\\(aq").replace(/^\./, "\\&.");
}

function item(term: string, text: string): string {
  return `.TP\n\\fB${escaped(term)}\\fR\n${escaped(text)}`;
}

function body({ groups, inert, examples }: CommandDescription): string[] {
  return [
    ...groups.flatMap(({ title, options }) => [
      `.SS ${escaped(title)}`,
      ...options.map((option) => item(spellOption(option), option.help)),
    ]),
    ...(inert ? [`.SS ${INERT_TITLE}`, escaped(inert.join(" "))] : []),
    ".SS Examples",
    ...examples.map(({ command, purpose }) => item(command, `${purpose}.`)),
  ];
}

export function manPage(
  program: CommandDescription,
  commands: readonly CommandDescription[],
  version: string,
): string {
  const synopsis = (description: CommandDescription) =>
    `\\fB${escaped(fullName(description))}\\fR ${escaped(description.synopsis)}`;
  return `${[
    `.TH TSGIT 1 "" "tsgit ${version}" "tsgit manual"`,
    ".nh\n.ad l",
    `.SH NAME\ntsgit \\- ${escaped(program.summary)}`,
    `.SH SYNOPSIS\n${[program, ...commands].map(synopsis).join("\n.br\n")}`,
    ".SH DESCRIPTION",
    "Compares a work tree with the index of a git repository, and updates that index.",
    "The commands that git has take its options and print its output.",
    ...body(program),
    ...commands.flatMap((command) => [
      `.SH ${escaped(command.name.toUpperCase())}`,
      `${synopsis(command)}\n.PP\nTo ${escaped(command.summary)}.`,
      ...body(command),
    ]),
    ".SH EXIT STATUS",
    ...EXIT_CODES.map(([code, meaning]) => item(code, meaning)),
    ".SH ENVIRONMENT AND CONFIG",
    ...ENVIRONMENT.map(([name, meaning]) => item(name, meaning)),
    ".SH SEE ALSO",
    escaped("git-update-index(1), git-diff-files(1), git-ls-files(1)"),
  ].join("\n")}\n`;
}
