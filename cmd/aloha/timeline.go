package main

import (
	"cmp"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/cmd/aloha/internal/draw/timeline"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer"
	"github.com/alohabench/alohabench/internal/answer/finding"
)

func addTimeline(command *cobra.Command) {
	command.Flags().String("timeline", "", "also write backlog, attempts and throughput against time to this `file`: .csv, .svg, .png or .pdf")
}

// checkTimeline refuses a file that could not be written, before the run.
func checkTimeline(command *cobra.Command) error {
	path := flagText(command, "timeline")
	if !command.Flag("timeline").Changed {
		return nil
	}
	if err := timeline.CheckName(path); err != nil {
		return err
	}
	return checkWritable("timeline", path, filepath.Dir(path))
}

// writeTimeline returns the path written, or nil if none was asked for.
func (c *console) writeTimeline(command *cobra.Command, s finding.Summary, workers int) (*string, error) {
	path, plan := flagText(command, "timeline"), answer.Plan{Config: s.Config, Replications: s.Replications}
	if path == "" {
		return nil, nil //nolint:nilnil // JSON holds no timeline as null.
	}
	plan.Config.Slots = cmp.Or(s.Longest, s.Config.Slots)
	unit, total := plan.Work()
	options := fastsim.Options{Replications: s.Replications, Workers: workers, Progress: c.progress(unit + " for the timeline").Counter(total)}
	periods, err := answer.Timeline(command.Context(), plan.Config, options)
	if err == nil {
		err = timeline.Run{Summary: s}.Save(path, periods)
	}
	return nullUnless(err == nil, path), err
}

// printDespite prints a result that is sound, though what came after it may have failed.
func (c *console) printDespite(r result, later error) error { return errors.Join(c.print(r), later) }

type timelineJSON struct {
	Timeline *string `json:"timeline"`
}

func (t timelineJSON) writeTimeline(p *page) {
	if t.Timeline != nil {
		p.line("\nWrote %s", *t.Timeline)
	}
}
