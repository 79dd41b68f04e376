package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

// styleHelp undoes what go-ethereum, once linked in, does to urfave/cli's globals.
func styleHelp() {
	cli.FlagStringer = flagHelp
	cli.HelpFlag = switchFlag("help", "show help", "h")
}

// flagHelp is a flag's line in the help. The word between backquotes in its usage names its value.
func flagHelp(flag cli.Flag) string {
	spellings := "--" + strings.Join(flag.Names(), ", -")
	doc, ok := flag.(cli.DocGenerationFlag)
	if !ok {
		return spellings
	}
	usage := doc.GetUsage()
	if parts := strings.Split(usage, "`"); len(parts) == 3 {
		spellings, usage = spellings+" "+parts[1], strings.Join(parts, "")
	}
	// urfave/cli's own default for a number is "0".
	if byDefault := strings.Trim(doc.GetDefaultText(), `"`); doc.TakesValue() && byDefault != "" && byDefault != "0" {
		usage += fmt.Sprintf(" (default: %s)", byDefault)
	}
	return spellings + "\t" + usage
}

// switchFlag is a flag that takes no value.
func switchFlag(name, usage string, aliases ...string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, Aliases: aliases}
}

// describe is a command's help: what it does, and examples.
func describe(about string, examples ...string) string {
	return strings.TrimSpace(about + "\n\nExamples:\n  " + strings.Join(examples, "\n  "))
}
