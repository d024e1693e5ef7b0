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

// version is the module's, which Go derives from the commit when it can.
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

func (v versionResult) writeText(p *terminal.Page) {
	p.Say("aloha %s, engine version %d, result format %d, built with %s", v.Version, v.EngineVersion, v.StoreVersion, v.Go)
}

func newVersion(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:     "version",
		Short:   "Print the versions of the program, engine and result format",
		Example: "  aloha version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return c.print(versionResult{question.NewHeader(nil), version(), fastsim.EngineVersion, store.FormatVersion, runtime.Version()})
		},
	}
	addFormat(command, c)
	return command
}
