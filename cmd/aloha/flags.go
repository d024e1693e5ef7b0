package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/internal/input"
	"github.com/alohabench/alohabench/verify/estimate"
)

// requestFlags are the flags of one command that fill in a request. They are
// taken as text, so that package input can read them and word any refusal.
type requestFlags struct {
	command  *cobra.Command
	params   []param.Param
	settings []param.Setting
}

func addRequestFlags(command *cobra.Command, params []param.Param, settings ...param.Setting) requestFlags {
	command.Flags().SortFlags = false
	for _, p := range params {
		addFlag(command, p.Name, p.Takes, p.Default, p.Usage, p.Offers...)
	}
	for _, s := range settings {
		addFlag(command, s.Name, s.Takes, s.Default, s.Usage, offers[s.Name]...)
	}
	return requestFlags{command, params, settings}
}

// offers are what the shell offers for a setting.
var offers = map[string][]string{param.Estimator.Name: {string(estimate.Controlled), string(estimate.Plain)}}

// textFlag is a flag's value as it was typed, and the kind of value that it takes.
type textFlag struct{ text, takes string }

func (f *textFlag) String() string { return f.text }

func (f *textFlag) Type() string { return f.takes }

func (f *textFlag) Set(text string) error {
	f.text = text
	return nil
}

func addFlag(command *cobra.Command, name, takes, fallback, usage string, offered ...string) {
	command.Flags().Var(&textFlag{fallback, takes}, name, usage)
	complete(command, name, offered...)
}

func complete(command *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

func flagText(command *cobra.Command, name string) string { return command.Flag(name).Value.String() }

func (f requestFlags) anyParamGiven() bool {
	return slices.ContainsFunc(f.params, func(p param.Param) bool { return f.command.Flag(p.Name).Changed })
}

// read returns the request. Parameters without a default are required, unless
// they play no part or are named as optional.
func (f requestFlags) read(optional ...string) (request param.Request, err error) {
	for _, p := range f.params {
		if p.Default != "" || f.command.Flag(p.Name).Changed {
			if err := p.Set(&request.Config, flagText(f.command, p.Name)); err != nil {
				return request, err
			}
		}
	}
	var missing []string
	for _, p := range f.params {
		if !f.command.Flag(p.Name).Changed && p.Required(request.Config) && !slices.Contains(optional, p.Name) {
			missing = append(missing, "--"+p.Name)
		}
	}
	if len(missing) > 0 {
		return request, usageError("missing " + strings.Join(missing, ", "))
	}
	for _, s := range f.settings {
		if s.Default != "" || f.command.Flag(s.Name).Changed {
			if err := s.Set(&request, flagText(f.command, s.Name)); err != nil {
				return request, err
			}
		}
	}
	return request, nil
}

// paramsNamed picks some of a network's parameters.
func paramsNamed(names ...string) []param.Param {
	return slices.DeleteFunc(slices.Clone(param.Network), func(p param.Param) bool { return !slices.Contains(names, p.Name) })
}

// checkFolder refuses a path that is not a folder, or is missing and must exist.
func checkFolder(flag, path string, mustExist bool) error {
	if info, err := os.Stat(path); err == nil && !info.IsDir() || err != nil && mustExist {
		return &input.Error{Field: flag, Value: fmt.Sprintf("%q", path), Reason: "there is no folder of that name", Allowed: "a folder"}
	}
	return nil
}

// checkWritable refuses an output folder in which no file can be made, before
// the work and not after it.
func checkWritable(flag, path, folder string) error {
	probe, err := os.CreateTemp(folder, ".*.tmp")
	if err != nil {
		return &input.Error{Field: flag, Value: fmt.Sprintf("%q", path), Reason: fmt.Sprint("cannot be written: ", errors.Unwrap(err)), Allowed: "a place where you can write"}
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// addFormat gives a command --format, which is checked before any work begins.
func addFormat(command *cobra.Command, c *console) {
	addFlag(command, "format", "name", "text", "text or json", "text", "json")
	command.PreRunE = func(*cobra.Command, []string) error {
		format := flagText(command, "format")
		if c.json = strings.EqualFold(format, "json"); !c.json && !strings.EqualFold(format, "text") {
			return &input.Error{Field: "format", Value: fmt.Sprintf("%q", format), Reason: "not a known format", Allowed: "text or json"}
		}
		return nil
	}
}

func addSlotTime(command *cobra.Command) {
	addFlag(command, "slot-time", "duration", "", "length of a slot, such as 5ms, to give and read times in real units")
}

// readSlotTime returns seconds, or 0 if the flag was not given.
func readSlotTime(command *cobra.Command) (float64, error) {
	if !command.Flag("slot-time").Changed {
		return 0, nil
	}
	seconds, err := input.Seconds("slot-time", flagText(command, "slot-time"))
	if err == nil && (seconds < 1e-9 || seconds > input.Year) {
		err = input.Refuse("slot-time", flagText(command, "slot-time"), "out of range")
	}
	return seconds, err
}

// readSlots reads a flag that takes slots or a duration.
func readSlots(command *cobra.Command, name string, slotSeconds, least, most float64) (float64, error) {
	slots, err := input.Slots(name, flagText(command, name), slotSeconds)
	if err == nil && (slots < least || slots > most) {
		err = input.Refuse(name, flagText(command, name), "out of range")
	}
	return slots, err
}
