package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/alohabench/alohabench/internal/base/model"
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
		for _, typed := range asTyped(flag) {
			words = append(words, typed.String())
		}
	})
	return strings.Join(words, " ")
}

// typedFlags returns the flags that the user gave a command.
func typedFlags(command *cobra.Command) (flags param.Flags) {
	command.Flags().Visit(func(flag *pflag.Flag) {
		if flag.Changed {
			flags = append(flags, asTyped(flag)...)
		}
	})
	return flags
}

// asTyped returns a flag once for each time that it must be given.
func asTyped(flag *pflag.Flag) (flags param.Flags) {
	for _, value := range flagValues(flag) {
		flags = append(flags, param.Flag{Name: flag.Name, Value: value, IsSwitch: flag.NoOptDefVal != ""})
	}
	return flags
}

// typed returns the command as the user typed it, given the network that was read from it.
func (f requestFlags) typed(network model.Network) param.Typed {
	typed := param.Typed{
		Subcommand: f.command.Name(),
		Flags:      typedFlags(f.command),
		Network:    network,
		FileKeys:   f.network.FileKeys(),
		Read:       f.networkOfFlags,
	}
	var paths []string
	for _, file := range f.network.Inputs() {
		if file.Key == model.ProtocolName { // A file of places is not read again.
			paths = append(paths, file.Path)
		}
	}
	if f.command.Flags().Changed(networkFlag) {
		paths = append(paths, flagText(f.command, networkFlag))
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			typed.Read = nil // A pipe cannot be read again.
		}
	}
	return typed
}

// networkOfFlags returns the network that some flags would describe to a command that takes some parameters.
func (f requestFlags) networkOfFlags(flags param.Flags, takes []model.Param) (model.Network, error) {
	command := new(cobra.Command)
	reader := addRequestFlags(command, takes)
	reader.places = f.places
	for _, flag := range flags {
		if command.Flags().Lookup(flag.Name) == nil {
			continue // The flag is about the run or its output.
		}
		if err := command.Flags().Set(flag.Name, flag.Value); err != nil {
			return model.Network{}, err
		}
	}
	request, err := reader.read()
	return request.Network, err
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
