import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { HelpRequest, readArguments } from "../arguments.js";
import { COMMANDS } from "../catalogue.js";
import { PROGRAM } from "../global-options.js";
import { type CommandDescription, type Option, type OptionUse, optionsOf } from "../option-table.js";
import { handOver } from "./hand-over.js";

/** A command line of which every option is marked `asGit` in its table. */
export interface ListedCall {
  readonly command: string;
  /** Whether one of these options was given. Each is named by its long form if it has one: "--short", "--no-color". */
  readonly has: (...options: string[]) => boolean;
  /** The operands before `--`, which a diff command may take for revisions. */
  readonly leading: readonly ByteString[];
  readonly operands: readonly ByteString[];
}

/** The commands, and the options of which each needs one. Without those, git prints the long status or a patch. */
export const SERVED_COMMANDS: Readonly<Record<string, readonly string[]>> = {
  status: ["--short", "--porcelain", "--null"],
  diff: ["--quiet", "--raw", "--name-only", "--name-status", "--numstat", "--shortstat"],
  "diff-files": [],
  "diff-index": [],
  "ls-files": [],
};

/** With any other magic, such as `icase`, `attr` or an exclusion, git has faults that tsgit does not share. */
const PLAIN_PATHSPEC = /^(?!:)|^:\/(?![!^:/])|^:\((?:top|literal|top,literal|literal,top)\)/;

/** The list, as it is typed, for the command reference. */
export function formsAsGit(description: CommandDescription): string[] {
  return optionsOf(description).flatMap(({ asGit = [], long, short, value, optional }) => {
    const required = value === undefined || optional ? "" : `${long ? "=" : " "}${value}`;
    const plain = [short && `-${short}`, long && `--${long}`].flatMap((name) =>
      name ? [name + required] : [],
    );
    return (asGit === true ? [""] : asGit).flatMap((form) =>
      form === "" ? plain : form === "no-" ? `--no-${long}` : `--${long}${form}`,
    );
  });
}

function nameOf({ long, short }: Option<never>, { negated }: OptionUse): string {
  return long === undefined ? `-${short}` : `--${negated ? "no-" : ""}${long}`;
}

function isListed({ asGit, optional }: Option<never>, { negated, value }: OptionUse): boolean {
  const form = negated ? "no-" : optional && value !== undefined ? `=${value}` : "";
  return asGit === true ? form === "" : asGit?.includes(form) === true;
}

/** What an abbreviation stands for depends on git's version, and not every command takes `-ab` for `-a -b`. */
function isSpelledOut(word: ByteString, name: string, description: CommandDescription): boolean {
  if (word.startsWith("--")) return word.split("=", 1)[0] === name;
  return word.length === 2 || description.abbreviations;
}

/** Each option as `ListedCall.has` names it, and each other word as it is, with the number of words before it. */
function* listedWords(
  args: readonly ByteString[],
  description: CommandDescription,
): Iterable<{ kind: "option" | "operand" | "separator"; text: ByteString; at: number }> {
  let [at, next] = [0, 0];
  for (const argument of readArguments(args, description)) {
    const end = argument.kind === "option" ? args.length - argument.use.rest.length : next + 1;
    // The letters of a bundle share a word.
    if (end > next) [at, next] = [next, end];
    const word = args[at];
    const text = argument.kind === "option" ? nameOf(argument.option, argument.use) : word;
    const isServed =
      argument.kind === "option"
        ? isListed(argument.option, argument.use) && isSpelledOut(word, text, description)
        : argument.kind === "operand" || word === "--";
    if (!isServed) handOver(`the option ${word} is not on the list`);
    yield { kind: argument.kind, text, at };
  }
}

function placeOfCommand(args: readonly ByteString[]): number {
  for (const { kind, at } of listedWords(args, PROGRAM)) if (kind !== "option") return at;
  return args.length;
}

async function readListed(args: readonly ByteString[]): Promise<ListedCall> {
  const [command, ...rest] = args.slice(placeOfCommand(args));
  if (!Object.hasOwn(SERVED_COMMANDS, command)) handOver("this command is not served");
  const options = new Set<string>();
  const operands: ByteString[] = [];
  let leading = operands;
  for (const { kind, text } of listedWords(rest, (await COMMANDS[command].load()).description)) {
    if (kind === "option") options.add(text);
    else if (kind === "operand") operands.push(text);
    else leading = [...operands];
  }
  return { command, has: (...names) => names.some((name) => options.has(name)), leading, operands };
}

function differsByVersion({ command, has }: ListedCall): boolean {
  // Newer gits then look for no renames, which changes what a filter lets through.
  // And git 2.39 overlooks the change if it searches unchanged files for copies.
  if (has("--quiet")) return has("--diff-filter", "--find-copies");
  // They hash the files in case an external diff decides the exit code, and the names then show in raw output.
  return command === "diff" && has("--exit-code") && has("--raw") && !has("--no-ext-diff");
}

/** It goes by the words alone, so what is not on the list costs no look at a repository. */
export async function requireListed(args: readonly ByteString[]): Promise<ListedCall> {
  const call = await readListed(args).catch((error: unknown) => {
    if (error instanceof Failure || error instanceof HelpRequest) handOver("an option is not on the list");
    throw error;
  });
  const formats = SERVED_COMMANDS[call.command];
  if (formats.length > 0 && !call.has(...formats)) handOver("this format is not on the list");
  if (differsByVersion(call)) handOver("these options together are not on the list");
  if (!call.operands.every((operand) => PLAIN_PATHSPEC.test(operand)))
    handOver("the magic of a pathspec is not on the list");
  return call;
}
