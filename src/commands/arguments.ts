import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { type CommandDescription, type Option, type OptionUse, optionsOf } from "./option-table.js";
import { UnreadArguments } from "./unread-arguments.js";

/* Git's rules for a command line: options and operands in any order, bundled letters, `--no-`, abbreviations. */

export type Argument<State> =
  | { readonly kind: "option"; readonly option: Option<State>; readonly use: OptionUse }
  | { readonly kind: "operand"; readonly value: ByteString }
  /** `--`: only operands follow. */
  | { readonly kind: "separator" };

export function usageError(message: ByteString): Failure {
  return new Failure("USAGE", message);
}

/** Thrown for `-h` and `--help`, wherever they stand. */
export class HelpRequest extends Error {
  constructor(readonly exitCode: number) {
    super("help was asked for");
  }
}

/** A usage error for which a similar option can be suggested. */
export class UnknownOption extends Failure {
  constructor(
    readonly spelling: ByteString,
    summary: ByteString,
  ) {
    super("USAGE", summary);
  }
}

export function integerValue(value: ByteString | undefined, optionName: string): number {
  if (!/^[ \t]*[+-]?\d+$/.test(value ?? ""))
    throw usageError(`option \`${optionName}' expects a numerical value`);
  return Number(value);
}

function unknownOption(
  spelling: ByteString,
  typed: ByteString,
  { refused, openingQuote = "`" }: CommandDescription,
): Failure {
  const general = spelling.replace(/^--no-/, "--").replace(/^-\d+$/, "-<number>");
  if (refused?.includes(spelling) || refused?.includes(general))
    return usageError(`option '${spelling}' is not supported by tsgit`);
  return new UnknownOption(
    spelling,
    `unknown ${spelling.startsWith("--") ? "option" : "switch"} ${openingQuote}${typed}'`,
  );
}

/** A row for an option that is accepted and does nothing. */
function inertOption<State>(
  spelling: ByteString,
  { inert }: CommandDescription<State>,
): Option<State> | undefined {
  const ending = ["", "=", "[=]"].find((each) => inert?.includes(spelling + each));
  if (ending === undefined) return undefined;
  return {
    value: ending ? "<value>" : undefined,
    optional: ending === "[=]",
    standalone: true,
    help: "",
    apply: () => {},
  };
}

interface Spelling<State> {
  readonly name: string;
  readonly option: Option<State>;
  readonly negated: boolean;
}

function findLong<State>(
  name: ByteString,
  description: CommandDescription<State>,
): Spelling<State> | undefined {
  const options = optionsOf(description);
  const exact = options.find(({ long }) => long === name);
  if (exact !== undefined) return { name, option: exact, negated: false };
  const candidates: Spelling<State>[] = [];
  for (const option of options) {
    if (option.long === undefined) continue;
    for (const negated of option.negatable ? [false, true] : [false]) {
      const spelling = { name: negated ? `no-${option.long}` : option.long, option, negated };
      if (spelling.name === name) return spelling;
      if (description.abbreviations && !option.addition && spelling.name.startsWith(name))
        candidates.push(spelling);
    }
  }
  const inert = inertOption(`--${name}`, description);
  if (inert !== undefined) return { name, option: inert, negated: false };
  if (candidates.length < 2) return candidates[0];
  const [first, second] = candidates.slice(-2);
  throw usageError(`ambiguous option: ${name} (could be --${first.name} or --${second.name})`);
}

function takeValue<State>(
  option: Option<State>,
  attached: ByteString | undefined,
  rest: UnreadArguments,
  label: string,
): ByteString | undefined {
  const value = attached ?? (option.optional ? undefined : rest.shift());
  if (value === undefined && !option.optional) throw usageError(`${label} requires a value`);
  return value;
}

function readLong<State>(
  text: ByteString,
  rest: UnreadArguments,
  description: CommandDescription<State>,
): Argument<State> {
  const equals = text.indexOf("=");
  const attached = equals < 0 ? undefined : text.slice(equals + 1);
  const typed = equals < 0 ? text : text.slice(0, equals);
  const spelling = findLong(typed, description);
  if (spelling === undefined) {
    if (text === "help" || text === "help-all") throw new HelpRequest(text === "help" ? 0 : 129);
    throw unknownOption(`--${typed}`, text, description);
  }
  const { name, option, negated } = spelling;
  const takesValue = option.value !== undefined && !negated;
  if (!takesValue && attached !== undefined) throw usageError(`option \`${name}' takes no value`);
  const value = takesValue ? takeValue(option, attached, rest, `option \`${name}'`) : undefined;
  return { kind: "option", option, use: { value, negated, rest } };
}

function* readLetters<State>(
  letters: ByteString,
  rest: UnreadArguments,
  description: CommandDescription<State>,
): Iterable<Argument<State>> {
  const options = optionsOf(description);
  const refuseLongName = (): void => {
    if (letters.length < 3 || !description.abbreviations) return;
    if (!letters.startsWith("no-") && !options.some(({ long }) => long?.startsWith(letters))) return;
    throw usageError(`did you mean \`--${letters}\` (with two dashes)?`);
  };
  if (/^\d\d+$/.test(letters) && description.refused)
    throw unknownOption(`-${letters}`, letters, description);
  for (let at = 0; at < letters.length; at++) {
    const letter = letters[at];
    const option = options.find(({ short }) => short === letter) ?? inertOption(`-${letter}`, description);
    if (at === 0 && option?.value === undefined) refuseLongName();
    if (option === undefined) {
      if (letter === "h") throw new HelpRequest(129);
      throw unknownOption(`-${letter}`, letter, description);
    }
    if (option.standalone && letters.length > 1)
      throw usageError(`switch \`${letter}' cannot be bundled, as in '-${letters}'`);
    const takesValue = option.value !== undefined;
    const value = takesValue
      ? takeValue(option, letters.slice(at + 1) || undefined, rest, `switch \`${letter}'`)
      : undefined;
    yield { kind: "option", option, use: { value, negated: false, rest } };
    if (takesValue) return;
  }
}

/** Reads one argument at a time, so that a command can act on each before the next is looked at. */
export function* readArguments<State>(
  args: readonly ByteString[],
  description: CommandDescription<State>,
): Iterable<Argument<State>> {
  const rest = new UnreadArguments(args);
  for (;;) {
    const argument = rest.shift();
    if (argument === undefined) return;
    if (argument === "--" || argument === "--end-of-options") break;
    if (argument.length < 2 || !argument.startsWith("-")) yield { kind: "operand", value: argument };
    else if (argument.startsWith("--")) yield readLong(argument.slice(2), rest, description);
    else yield* readLetters(argument.slice(1), rest, description);
  }
  yield { kind: "separator" };
  for (const value of rest.take()) yield { kind: "operand", value };
}

/** For a command whose options only set its state. Returns the operands. */
export function applyOptions<State>(
  args: readonly ByteString[],
  description: CommandDescription<State>,
  state: State,
): ByteString[] {
  const operands: ByteString[] = [];
  for (const argument of readArguments(args, description)) {
    if (argument.kind === "option") argument.option.apply(state, argument.use);
    else if (argument.kind === "operand") operands.push(argument.value);
  }
  return operands;
}

/** Stops at the first operand or `--`, and returns the arguments from there on. */
export function applyLeadingOptions<State>(
  args: readonly ByteString[],
  description: CommandDescription<State>,
  state: State,
): readonly ByteString[] {
  let remaining = args.length;
  for (const argument of readArguments(args, description)) {
    if (argument.kind !== "option") break;
    argument.option.apply(state, argument.use);
    remaining = argument.use.rest.length;
  }
  return args.slice(args.length - remaining);
}
