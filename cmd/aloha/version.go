package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/study/store"
)

// version returns the version of the module, which Go derives from the commit when it can.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

type versionResult struct {
	question.Header
	Version       string `json:"version"`
	EngineVersion int    `json:"engine_version"`
	StoreVersion  int    `json:"result_format_version"`
	Go            string `json:"go"`
}

func writeVersion(p *terminal.Page, v versionResult) {
	p.Say("aloha %s, engine version %d, result format %d, built with %s",
		v.Version, v.EngineVersion, v.StoreVersion, v.Go)
}

func newVersion(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:     "version",
		Short:   "Print the versions of the program, engine and result format",
		Example: "  aloha version",
		Args:    cobra.NoArgs,
	}
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		result := versionResult{
			Header:        question.NewHeader(nil),
			Version:       version(),
			EngineVersion: fastsim.EngineVersion,
			StoreVersion:  store.FormatVersion,
			Go:            runtime.Version(),
		}
		return printResult(c, result, writeVersion)
	}
	return command
}
