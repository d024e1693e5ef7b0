package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/alohabench/alohabench/internal/question/param"
)

// commandLine returns a shell command that repeats this one, with the arguments given. It spells out
// the seed even if that is the default, unless an argument names a file, which has its own seed.
func commandLine(command *cobra.Command, args ...string) string {
	words := []string{command.CommandPath()}
	for _, arg := range args {
		words = append(words, param.Quote(arg))
	}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		spellsOutSeed := flag.Name == param.Seed.Name && len(args) == 0
		if !flag.Changed && !spellsOutSeed {
			return
		}
		separator := " "
		if flag.NoOptDefVal != "" {
			separator = "=" // A switch would not take the next word as its value.
		}
		for _, value := range flagValues(flag) {
			words = append(words, "--"+flag.Name+separator+param.Quote(value))
		}
	})
	return strings.Join(words, " ")
}

// flagValues returns a value for each time that a flag must be given.
func flagValues(flag *pflag.Flag) []string {
	list, isList := flag.Value.(pflag.SliceValue)
	switch {
	case !isList:
		return []string{flag.Value.String()}
	case flag.Value.Type() == "stringSlice": // This kind of flag takes a list with commas.
		return []string{strings.Join(list.GetSlice(), ",")}
	}
	return list.GetSlice()
}
