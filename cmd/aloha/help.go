package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/render/terminal"
)

// addCompletion refuses an unknown shell, for which cobra would print its help
// into the user's completion file.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.RunE = func(*cobra.Command, []string) error { return usageError("name a shell: bash, zsh, fish or powershell") }
	}
}

// addHelp fits the help to the page, and refuses a topic that does not exist, for
// which cobra would exit 0.
func addHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Args = func(_ *cobra.Command, topic []string) error {
			_, rest, err := root.Find(topic)
			if err == nil && len(rest) > 0 {
				err = fmt.Errorf("there is no help on %q", strings.Join(topic, " "))
			}
			return err
		}
	}
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", fmt.Sprintf(".FlagUsagesWrapped %d ", terminal.Columns)))
	wrapDescriptions(root)
}

func wrapDescriptions(command *cobra.Command) {
	command.Long = terminal.Wrap(command.Long, "", "")
	for _, child := range command.Commands() {
		wrapDescriptions(child)
	}
}

// suggestFlag names the flag that an unknown one is nearest to.
func suggestFlag(command *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			names = append(names, flag.Name)
		}
	})
	const mostEdits = 2
	name := unknown.GetSpecifiedName()
	if nearest := input.Nearest(name, names); len(name) > mostEdits && levenshtein.ComputeDistance(name, nearest) <= mostEdits {
		return fmt.Errorf("%w; did you mean --%s?", err, nearest)
	}
	return err
}
