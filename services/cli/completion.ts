/** Completion scripts, made from the commands' own definitions. Only our words go into them, so none needs quoting. */
import { Argument, type Command } from "commander";
import { faultsOf } from "../../shared/faults/catalog.ts";
import { shippedScenarios } from "../loader/scenarios.ts";
import { NETWORKS } from "../networks/index.ts";
import { print } from "./output.ts";

function wordsFor(argument: Argument): readonly string[] {
  if (argument.name() === "scenario") return shippedScenarios();
  if (argument.name() === "network") return NETWORKS.map(({ name }) => name);
  if (argument.name() === "fault") return [...new Set(NETWORKS.flatMap(faultsOf).map(({ name }) => name))];
  return argument.argChoices ?? [];
}

const namesIn = ({ commands }: Command) => commands.map((command) => command.name());

/** Shell code that sets `choices` from `command`, `second`, `previous` and `current`, and clears `files` where none will do. */
function choose(program: Command): string[] {
  const offer = (words: readonly string[], files = false) => `choices="${words.join(" ")}"${files ? "" : " files="} ;;`;
  const casesOf = (command: Command, name: string): string[] => {
    const withValue = command.options.filter(({ required }) => required);
    return [
      ...command.commands.flatMap((each) => casesOf(each, `${name}.${each.name()}`)),
      ...withValue.map(({ long, argChoices }) => `${name},${long},*) ${offer(argChoices ?? [], !argChoices)}`),
      `${name},*,-*) ${offer([...command.options.flatMap(({ long, hidden }) => (long && !hidden ? long : [])), "--help"])}`,
      `${name},*) ${offer([...namesIn(command), ...command.registeredArguments.flatMap(wordsFor)], true)}`,
    ];
  };
  const cases = program.commands.flatMap((command) => casesOf(command, command.name()));
  const parents = program.commands.filter(({ commands }) => commands.length > 0);
  return [
    "local choices= files=yes",
    ...parents.map((parent) => `[ "$command" = ${parent.name()} ] && [ -n "$second" ] && command=$command.$second`),
    'case "$command,$previous,$current" in',
    ...[`,*|help,*) ${offer([...namesIn(program), "--help", "--version"])}`, ...cases].map((line) => `  ${line}`),
    "esac",
  ].map((line) => `  ${line}`);
}

const SCRIPTS: Readonly<Record<string, (choice: readonly string[]) => string[]>> = {
  bash: (choice) => [
    "_multidrop() {",
    "  local file command= second= current=$2 previous=$3",
    `  (( COMP_CWORD < 2 )) || command=\${COMP_WORDS[1]}`,
    `  (( COMP_CWORD < 3 )) || second=\${COMP_WORDS[2]}`,
    ...choice,
    '  COMPREPLY=($(compgen -W "$choices" -- "$current"))',
    '  [ -n "$files" ] || return 0',
    "  compopt -o filenames",
    '  while IFS= read -r file; do COMPREPLY+=("$file"); done < <(compgen -f -- "$current")',
    "}",
    "complete -F _multidrop multidrop",
  ],
  zsh: (choice) => [
    "_multidrop() {",
    "  local command= second= current=$words[CURRENT] previous=$words[CURRENT-1]",
    "  (( CURRENT < 3 )) || command=$words[2]",
    "  (( CURRENT < 4 )) || second=$words[3]",
    ...choice,
    "  compadd -- $=choices",
    '  [ -z "$files" ] || _files',
    "}",
    "compdef _multidrop multidrop",
  ],
};

export function register(program: Command): void {
  program
    .command("completion")
    .description("print a script that completes commands, options and scenarios")
    .addArgument(new Argument("<shell>").choices(Object.keys(SCRIPTS)))
    .action((shell: string) => print(...(SCRIPTS[shell]?.(choose(program)) ?? [])));
}
