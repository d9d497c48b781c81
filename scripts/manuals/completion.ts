import { shellQuote } from "../../src/base/subprocess.js";
import { type CommandDescription, type Option, optionsOf } from "../../src/commands/option-table.js";

function longSpellings({ long, negatable }: Option<never>): string[] {
  return long === undefined ? [] : negatable ? [`--${long}`, `--no-${long}`] : [`--${long}`];
}

function bashCases(name: string, description: CommandDescription): string[] {
  const options = optionsOf(description);
  const words = options.flatMap((option) => [
    ...(option.short ? [`-${option.short}`] : []),
    ...longSpellings(option),
  ]);
  return [
    ...options.flatMap(({ long, choices }) =>
      choices ? [`    ${name}:--${long}=) words='${choices.join(" ")}' ;;`] : [],
    ),
    ...(description.actions ? [`    ${name}:) words='${description.actions.join(" ")}' ;;`] : []),
    `    ${name}:-) words='${words.join(" ")} --help' ;;`,
  ];
}

export function bashCompletion(program: CommandDescription, commands: readonly CommandDescription[]): string {
  const names = commands.map(({ name }) => name);
  return `# bash completion for tsgit
_tsgit() {
  local word command= topic= words= current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]}
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $word in ${names.join("|")}) command=\${command:-$word} ;; esac
  done
  # Bash makes a word of its own of the "=" in --option=value.
  if [[ $current == = ]]; then topic=$previous= current=
  elif [[ $previous == = ]]; then topic=\${COMP_WORDS[COMP_CWORD-2]}=
  elif [[ $current == -* ]]; then topic=-
  elif [[ $previous == -C ]]; then topic=path
  fi
  case $command:$topic in
    :) words='${names.join(" ")}' ;;
${[bashCases("", program), ...commands.map((command) => bashCases(command.name, command))].flat().join("\n")}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _tsgit tsgit
`;
}

function zshSpecs(option: Option<never>): string[] {
  const { short, value, optional, choices } = option;
  const help = option.help.replace(/[[\]:]/g, "\\$&");
  const action = choices ? `(${choices.join(" ")})` : /file|path/.test(value ?? "") ? "_files" : " ";
  const argument = value === undefined ? "" : `${optional ? "::" : ":"}${value}:${action}`;
  const [long, negated] = longSpellings(option);
  return [
    short && `*-${short}${value === undefined ? "" : optional ? "-" : "+"}[${help}]${argument}`,
    long && `*${long}${value === undefined ? "" : optional ? "=-" : "="}[${help}]${argument}`,
    negated && `*${negated}[undo ${long}]`,
  ].flatMap((spec) => (spec ? [shellQuote(spec)] : []));
}

export function zshCompletion(program: CommandDescription, commands: readonly CommandDescription[]): string {
  const specs = (description: CommandDescription) =>
    optionsOf(description).flatMap(zshSpecs).join(" \\\n      ");
  return `#compdef tsgit
local curcontext=$curcontext state state_descr line
local -A opt_args
local -a subcommands=(${commands.map(({ name, summary }) => shellQuote(`${name}:${summary}`)).join(" ")})
_arguments -C ${specs(program)} \\
      '(-)1: :->command' '(-)*:: :->arguments' && return
if [[ $state == command ]]; then
  _describe command subcommands
  return
fi
case $words[1] in
${commands.map((command) => `  ${command.name})\n    _arguments -s -S ${specs(command)} \\\n      '${command.actions ? `1:action:(${command.actions.join(" ")})` : "*:file:_files"}' ;;`).join("\n")}
esac
`;
}
