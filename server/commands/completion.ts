import { Argument, type Command, type Option } from "commander";

/** Each script only asks the command itself, so that it stays right when options come and go. */
const SCRIPTS = {
  bash: `_logloupe() {
  local line words
  # Bash splits words at "=", so the line is split again here.
  read -ra words <<< "\${COMP_LINE:0:COMP_POINT}"
  [[ \${COMP_LINE:COMP_POINT-1:1} == " " ]] && words+=("")
  COMPREPLY=()
  while IFS=$'\\t' read -r line _; do COMPREPLY+=("\${line#--*=}"); done < <(logloupe complete -- "\${words[@]:1}" 2>/dev/null)
}
complete -o bashdefault -o default -F _logloupe logloupe
`,
  zsh: `#compdef logloupe
_logloupe() {
  local -a found
  found=(\${(f)"$(logloupe complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then
    found=("\${(@)found/$'\\t'/:}")
    _describe logloupe found
  else
    compset -P '--*='
    _files
  fi
}
if [[ $funcstack[1] == _logloupe ]]; then _logloupe; else compdef _logloupe logloupe; fi
`,
  fish: `function __logloupe
  set -l word (commandline -ct)
  set -l found (logloupe complete -- (commandline -opc)[2..-1] "$word" 2>/dev/null)
  if set -q found[1]
    printf '%s\\n' $found
  else
    __fish_complete_path "$word"
  end
end
complete -c logloupe -f -a '(__logloupe)'
`,
};

type Candidate = [word: string, meaning?: string];

/** What may follow the last of `words`, which is being typed. With none, the shell offers files. */
export function candidatesFor(program: Command, words: string[]): Candidate[] {
  const typed = words.at(-1) ?? "";
  const earlier = words.slice(0, -1);
  let command = program;
  for (const word of [...earlier]) {
    const inner = command.commands.find((one) => one.name() === word);
    if (!inner) break;
    command = inner;
    earlier.shift();
  }
  const help = command.createHelp();
  const options = help.visibleOptions(command);
  const optionOf = (flag = ""): Option | undefined => options.find(({ long, short }) => [long, short].includes(flag));
  const valuesOf = (choices: readonly string[] = [], prefix = ""): Candidate[] => choices.map((one) => [prefix + one]);

  function all(): Candidate[] {
    if (earlier.includes("--")) return [];
    const awaiting = optionOf(earlier.at(-1));
    if (awaiting?.required || (awaiting?.optional && !typed.startsWith("-"))) return valuesOf(awaiting.argChoices);
    const [, flag] = /^(--[\w-]+)=/.exec(typed) ?? [];
    if (flag) return valuesOf(optionOf(flag)?.argChoices, `${flag}=`);
    if (typed.startsWith("-")) return options.flatMap(({ long, description }) => (long ? [[long, description]] : []));
    if (earlier.length > 0) return [];
    const commands = help.visibleCommands(command).map((one): Candidate => [one.name(), one.description()]);
    return [...commands, ...valuesOf(command.registeredArguments[0]?.argChoices)];
  }
  return all().filter(([word]) => word.startsWith(typed));
}

export function registerCompletion(program: Command): void {
  program
    .command("completion")
    .description("print the script that completes this command in a shell")
    .addArgument(new Argument("<shell>").choices(Object.keys(SCRIPTS)))
    .addHelpText("after", "\nExample, for ~/.bashrc:\n  source <(logloupe completion bash)")
    .action((shell: keyof typeof SCRIPTS) => void process.stdout.write(SCRIPTS[shell]));
  program
    .command("complete", { hidden: true })
    .argument("[words...]")
    .action((words: string[]) => {
      for (const candidate of candidatesFor(program, words)) process.stdout.write(`${candidate.join("\t")}\n`);
    });
}
