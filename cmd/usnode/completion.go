package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// Each script asks "usnode __complete" for words, and falls back on local file names.
var completionScripts = map[string]string{
	"bash": `_usnode() {
  local IFS=$'\n'
  COMPREPLY=($("${COMP_WORDS[0]}" __complete -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _usnode usnode
`,
	"zsh": `#compdef usnode
_usnode() {
  local -a found
  found=(${(f)"$(${words[1]} __complete -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _usnode ]]; then _usnode "$@"; else compdef _usnode usnode; fi
`,
	"fish": `function __usnode_words
  set -l before (commandline -opc)
  set -l current (commandline -ct)
  set -l found (usnode __complete -- $before[2..-1] "$current" 2>/dev/null)
  if set -q found[1]
    printf '%s\n' $found
  else
    __fish_complete_path "$current"
  end
end
complete -c usnode -f -a '(__usnode_words)'
`,
}

func completionCommand() *cli.Command {
	return &cli.Command{
		Name: "completion", ArgsUsage: "SHELL", Usage: "print the completion script for bash, zsh or fish",
		Description: describe("", "source <(usnode completion bash)", "source <(usnode completion zsh)", "usnode completion fish | source"),
		Action: action(func(c *call) error {
			script, ok := completionScripts[c.arg(0)]
			if !ok {
				return c.misuse("no completion for %q; choose bash, zsh or fish", c.arg(0))
			}
			return c.result(map[string]string{"script": script}, func() { _, c.outputErr = fmt.Print(script) })
		}),
	}
}

func completeCommand() *cli.Command {
	return &cli.Command{
		Name: "__complete", ArgsUsage: "WORD...", Hidden: true,
		Action: action(func(c *call) error {
			for _, word := range completions(newApp(), c.Args().Slice()) {
				c.say("%s", word)
			}
			return nil
		}),
	}
}

// completions returns the commands or flags that the last of words could become.
func completions(app *cli.App, words []string) []string {
	start := words[len(words)-1]
	line := split(app, words[:len(words)-1])
	var found []string
	switch {
	case line.dangling != "":
	case strings.HasPrefix(start, "-"):
		found = []string{"--help"}
		for _, flag := range line.command.Flags {
			found = append(found, "--"+flag.Names()[0])
		}
	case len(line.arguments) == 0:
		for _, command := range line.command.VisibleCommands() {
			found = append(found, command.Name)
		}
	}
	slices.Sort(found)
	return slices.DeleteFunc(found, func(word string) bool { return !strings.HasPrefix(word, start) })
}
