package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
)

// requestFlags are the flags of one command that fill in a request. They are
// taken as text, so that package input can read them and word any refusal.
type requestFlags struct {
	command  *cobra.Command
	kind     model.Kind
	first    []param.Setting // those that the parameters depend on
	params   []model.Param
	settings []param.Setting
	network  *study.Network    // as it was last read
	changes  map[string]string // that are laid over the flags in turn
}

func addRequestFlags(command *cobra.Command, params []model.Param, settings ...param.Setting) requestFlags {
	command.Flags().SortFlags = false
	// Whatever takes a retry limit takes a preset.
	if slices.ContainsFunc(params, func(p model.Param) bool { return p.Name == "retry-limit" }) {
		params = param.WithRadio(params)
	}
	f := requestFlags{command: command, params: params, settings: settings, network: new(study.Network)}
	if f.takes("cutoff") {
		command.Flags().String("network", "", "read the network from this `file`, which may have classes; flags override its top-level keys")
		command.Flags().StringArray("class", nil, "add a class, by its own `keys`, such as 'name=alarms nodes=200 load=0.01'; may be repeated")
	}
	for _, p := range params {
		addFlag(command, p.Name, p.Takes, p.Default, p.Usage, p.Offers...)
		if p.Name == "load" {
			addFlag(command, model.PerNode.Name, model.PerNode.Takes, "", model.PerNode.Usage)
		}
	}
	// Whatever has a backoff takes real units.
	if f.takes("cutoff") {
		f.first = append(f.first, param.SlotTime)
	}
	if f.takes("sf") {
		f.first = append(f.first, param.PresetSetting)
	}
	for _, s := range slices.Concat(f.first, settings) {
		addFlag(command, s.Name, s.Takes, s.Default, s.Usage, offers[s.Name]...)
	}
	return f
}

// offers are what the shell offers for a setting.
var offers = map[string][]string{param.Estimator.Name: {param.Estimator.Default, string(finding.Controlled), string(finding.Plain)}, param.PresetSetting.Name: param.PresetNames()}

// textFlag is a flag's value as it was typed, and the kind of value that it takes.
type textFlag struct{ text, takes string }

func (f *textFlag) String() string { return f.text }

func (f *textFlag) Type() string { return f.takes }

func (f *textFlag) Set(text string) error {
	f.text = text
	return nil
}

func addFlag(command *cobra.Command, name string, takes model.Unit, fallback, usage string, offered ...string) {
	command.Flags().Var(&textFlag{fallback, string(takes)}, name, usage)
	complete(command, name, offered...)
}

func complete(command *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

func flagText(command *cobra.Command, name string) string { return command.Flag(name).Value.String() }

func (f requestFlags) takes(name string) bool {
	return slices.ContainsFunc(f.params, func(p model.Param) bool { return p.Name == name })
}

// given goes by the file too, once that has been read.
func (f requestFlags) given(name string) bool {
	return f.command.Flags().Changed(name) || f.network.Has(name)
}

func (f requestFlags) anyParamGiven() bool {
	return f.given("network") || f.given("class") || f.given(model.PerNode.Name) || f.given(param.PresetSetting.Name) || slices.ContainsFunc(f.params, func(p model.Param) bool { return f.given(p.Name) })
}

// read returns the request. Parameters without a default are required, unless
// they play no part or are named as optional.
func (f requestFlags) read(optional ...string) (request param.Request, err error) {
	if err := f.load(); err != nil {
		return request, err
	}
	request.SetPoint(f.kind.Blank()) // a preset must suit its kind
	if err := f.network.ReadSettings(&request, f.first...); err != nil {
		return request, err
	}
	lacking, err := f.network.Read(&request, f.params)
	if err != nil {
		return request, err
	}
	var missing []string
	for _, name := range lacking {
		if f.takes(name) && !slices.Contains(optional, name) {
			missing = append(missing, "--"+name)
		}
	}
	if len(missing) > 0 {
		return request, usageError("missing " + strings.Join(missing, ", "))
	}
	return request, f.network.ReadSettings(&request, f.settings...)
}

// load reads any file, and lays the flags over it.
func (f requestFlags) load() (err error) {
	flags, texts := f.command.Flags(), map[string]string{}
	if *f.network = (study.Network{}); flags.Changed("network") {
		if *f.network, err = study.LoadNetwork(flagText(f.command, "network")); err != nil {
			return err
		}
	}
	classes, _ := flags.GetStringArray("class") // there are none if the command has no such flag
	for _, class := range classes {
		if err := f.network.AddClass(class); err != nil {
			return err
		}
	}
	for _, p := range param.WithRate(f.params) {
		if usual, _ := model.Named(p.Name); flags.Changed(p.Name) || p.Default != usual.Default {
			texts[p.Name] = flagText(f.command, p.Name)
		}
	}
	for _, s := range slices.Concat(f.first, f.settings) {
		if flags.Changed(s.Name) {
			texts[s.Name] = flagText(f.command, s.Name)
		}
	}
	if err := f.network.Override(texts); err != nil {
		return err
	}
	return f.network.Override(f.changes)
}

// checkFolder refuses a path that is not a folder, or is missing and must exist.
func checkFolder(flag, path string, mustExist bool) error {
	if info, err := os.Stat(path); err == nil && !info.IsDir() || err != nil && mustExist {
		return &input.Error{Field: flag, Value: fmt.Sprintf("%q", path), Reason: "there is no folder of that name", Allowed: "a folder"}
	}
	return nil
}

// checkFile refuses a flag's path if no file can be written there.
func checkFile(flag, path string) error {
	if file, err := os.Stat(path); path == "" || err == nil && !file.Mode().IsRegular() || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return &input.Error{Field: flag, Value: fmt.Sprintf("%q", path), Reason: "cannot be written as a file", Allowed: "a file, not a folder, in a folder that exists"}
	}
	return checkWritable(flag, path, filepath.Dir(path))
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

// readSlots reads a flag that takes slots or a duration.
func readSlots(command *cobra.Command, name string, slotSeconds, least, most float64) (float64, error) {
	slots, err := input.Slots(name, flagText(command, name), slotSeconds)
	if err == nil && (slots < least || slots > most) {
		err = input.Refuse(name, flagText(command, name), "out of range")
	}
	return slots, err
}
