import type { ByteString } from "../base/bytes.js";
import type { UnreadArguments } from "./unread-arguments.js";

/** One appearance of an option on the command line. */
export interface OptionUse {
  /** Undefined when the option takes no value, or its optional value was left out. */
  readonly value: ByteString | undefined;
  /** Written as `--no-<name>`. */
  readonly negated: boolean;
  /** The arguments that follow. An option may take some. */
  readonly rest: UnreadArguments;
}

/** A row of a command's option table, from which parsing, help, the man page and completion all come. */
export interface Option<State> {
  readonly long?: string;
  readonly short?: string;
  /** The placeholder for its value, such as "<n>". */
  readonly value?: string;
  /** The value may be left out, so it must be attached: `--abbrev=8`, `-M50`. */
  readonly optional?: boolean;
  /** The words that completion offers for the value. */
  readonly choices?: readonly string[];
  /** `--no-<long>` is accepted too. */
  readonly negatable?: boolean;
  /** Its letter cannot be bundled with others. */
  readonly standalone?: boolean;
  /** Not one of git's. It must be spelled in full, so it never makes one of git's abbreviations ambiguous. */
  readonly addition?: boolean;
  /**
   * The forms that may be served under the name git: "" for the plain one, "no-", and "=word" for an optional value.
   * True stands for the plain one alone. List only what gives the same in git 2.39 and 2.55.
   */
  readonly asGit?: true | readonly string[];
  /** One short line, starting in lower case. */
  readonly help: string;
  readonly apply: (state: State, use: OptionUse) => unknown;
}

export interface OptionGroup<State> {
  readonly title: string;
  readonly options: readonly Option<State>[];
}

export interface Example {
  readonly command: string;
  readonly purpose: string;
}

/** What help, the man page and completion need to know of a command. */
export interface CommandDescription<State = never> {
  readonly name: string;
  readonly summary: string;
  /** What follows the name in the usage line. */
  readonly synopsis: string;
  /** The words that completion offers in place of files. */
  readonly actions?: readonly string[];
  readonly groups: readonly OptionGroup<State>[];
  readonly examples: readonly Example[];
  /** Long options may be shortened to any unambiguous prefix. */
  readonly abbreviations: boolean;
  /** Options of git's that tsgit does not have, such as "-n" and "--follow". */
  readonly refused?: readonly string[];
  /** Options that git accepts to no effect. "=" after the name asks for a value, and "[=]" allows one. */
  readonly inert?: readonly string[];
  /** How git opens the quotation of an unknown option's name, if not with a backquote. */
  readonly openingQuote?: string;
}

export function optionsOf<State>({ groups }: CommandDescription<State>): Option<State>[] {
  // This runs for every option on a command line, and `flatMap` takes twenty times as long.
  return ([] as Option<State>[]).concat(...groups.map(({ options }) => options));
}

/** The boolean fields of a state. */
export type SwitchName<State> = {
  [Name in keyof State]-?: boolean extends State[Name] ? Name : never;
}[keyof State];

/** The parts of a row for an option that turns one field on, and with `--no-` off. */
export function toggles<State>(field: SwitchName<State>): Pick<Option<State>, "negatable" | "apply"> {
  return {
    negatable: true,
    apply: (state, { negated }) => {
      (state[field] as boolean) = !negated;
    },
  };
}

/** The `apply` of an option that only sets fields of the state. */
export function assigns<State extends object>(
  fields: (use: OptionUse) => NoInfer<Partial<State>>,
): Option<State>["apply"] {
  return (state, use) => Object.assign(state, fields(use));
}
