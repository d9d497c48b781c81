import { formsAsGit, SERVED_COMMANDS } from "../../src/commands/as-git/listed-forms.js";
import { fullName, INERT_TITLE, spellOption } from "../../src/commands/help.js";
import type { CommandDescription, Option } from "../../src/commands/option-table.js";
import { ENVIRONMENT, EXIT_CODES } from "./common-facts.js";

function table(heading: string, rows: readonly (readonly [term: string, text: string])[]): string {
  const cell = (text: string) => text.replaceAll("|", "\\|");
  return [
    `| ${heading} | |`,
    "|---|---|",
    ...rows.map(([term, text]) => `| \`${cell(term)}\` | ${cell(text).replace(/[<*]/g, "\\$&")} |`),
  ].join("\n");
}

function listed(names: readonly string[]): string {
  return names.map((name) => `\`${name}\``).join(", ");
}

function section(description: CommandDescription): string[] {
  const { summary, synopsis, groups, examples, inert, refused, abbreviations } = description;
  const row = (option: Option<never>) =>
    [spellOption(option), option.help + (option.addition ? " (not in git)" : "")] as const;
  return [
    `## ${fullName(description)}`,
    `\`${fullName(description)} ${synopsis}\`: ${summary}.${abbreviations ? " The long options that git has may be abbreviated." : ""}`,
    ...groups.map(({ title, options }) => table(title, options.map(row))),
    ...(inert ? [`${INERT_TITLE}: ${listed(inert)}.`] : []),
    ...(refused ? [`Refused with exit code 129: ${listed(refused)}.`] : []),
    `\`\`\`sh\n${examples.map(({ command, purpose }) => `# ${purpose}\n${command}`).join("\n\n")}\n\`\`\``,
  ];
}

function servedAsGit(descriptions: readonly CommandDescription[]): string {
  const rows = descriptions.flatMap((description) => {
    const [forms, formats = []] = [formsAsGit(description), SERVED_COMMANDS[description.name]];
    const needs = formats.length > 0 ? `. It needs one of ${listed(formats)}` : "";
    const command = fullName(description).replace("tsgit", "git");
    return forms.length > 0 ? [`| \`${command}\` | ${listed(forms)}${needs} |`] : [];
  });
  return ["| Command | Options |", "|---|---|", ...rows].join("\n");
}

/** docs/commands.md */
export function commandReference(descriptions: readonly CommandDescription[]): string {
  return `${[
    "# Command reference",
    "Made from the option tables by `npm run docs`. Options that git has mean what its manuals say, with the\nexceptions in [compatibility](compatibility.md). [Beyond git](beyond-git.md) describes the others.",
    ...descriptions.flatMap(section),
    "## Served under the name git",
    "The [client named git](as-git.md) hands a call with any other option to the real git.",
    servedAsGit(descriptions),
    "## Exit codes",
    table("Code", EXIT_CODES),
    "## Environment and config",
    "Beside git's own variables and settings:",
    table("Name", ENVIRONMENT),
  ].join("\n\n")}\n`;
}
