package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/alohabench/alohabench/internal/question/param"
)

// commandLine returns a shell command that repeats this one.
func commandLine(command *cobra.Command, args ...string) string {
	words := []string{command.CommandPath()}
	for _, arg := range args {
		words = append(words, param.Quote(arg))
	}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			if values = list.GetSlice(); flag.Value.Type() == "stringSlice" {
				values = []string{strings.Join(values, ",")}
			}
		}
		for _, value := range values {
			switch value = param.Quote(value); {
			case flag.Changed && flag.NoOptDefVal != "":
				words = append(words, "--"+flag.Name+"="+value)
			case flag.Changed, flag.Name == "seed" && len(args) == 0: // a file has its own
				words = append(words, "--"+flag.Name, value)
			}
		}
	})
	return strings.Join(words, " ")
}
