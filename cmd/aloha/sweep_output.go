package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/slurm"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

type jobJSON struct {
	ID      string       `json:"id"`
	Tasks   int          `json:"tasks"`
	States  slurm.States `json:"states"`
	Logs    string       `json:"logs"`
	Reasons []string     `json:"pending_reasons"`
}

type sweepResult struct {
	question.Header
	Points              int         `json:"points"`
	Replications        int         `json:"replications"`
	MaxSlots            show.Number `json:"max_slots"`
	MissingPoints       int         `json:"missing_points"`
	MissingReplications int64       `json:"missing_replications"`
	Unfinished          []string    `json:"unfinished_points,omitzero"` // with --status, the first of them
	Ran                 int64       `json:"replications_run"`
	Results             *string     `json:"results"`
	Job                 *jobJSON    `json:"job"`
	question.Origin

	piloted bool // a pilot may add replications
}

func newSweepResult(s *study.Study) sweepResult {
	replications := int64(s.Size) * int64(s.Shared.Replications)
	slots := float64(s.Shared.Goal().MostSlots(s.Shared.Config))
	if s.Shared.IsBurst() {
		slots = math.NaN() // its cost follows its attempts
	}
	return sweepResult{
		Header: question.NewHeader(nil), Points: s.Size, Replications: s.Shared.Replications,
		MaxSlots: show.Number(float64(replications) * slots), MissingPoints: s.Size, MissingReplications: replications,
		Origin: question.NewOrigin(s.Shared, s.Preset), piloted: s.Shared.IsBurst() && s.Shared.Precision > 0,
	}
}

// The most unfinished points that are named in JSON, and in text.
const mostNamed, mostPrinted = 10_000, 20

func (r *sweepResult) nameUnfinished(work sweep.Sweep, points []int) {
	r.Unfinished = []string{}
	for _, point := range points[:min(len(points), mostNamed)] {
		r.Unfinished = append(r.Unfinished, work.Label(point))
	}
}

func (r sweepResult) writeUnfinished(p *terminal.Page) {
	printed := r.Unfinished[:min(len(r.Unfinished), mostPrinted)]
	if len(printed) == 0 {
		return
	}
	p.Line("Unfinished:")
	for _, label := range printed {
		p.Item("  ", "    ", label)
	}
	if more := r.MissingPoints - len(printed); more > 0 {
		p.Line("  and %d more; --format json lists up to %d", more, mostNamed)
	}
}

func (r sweepResult) writeText(p *terminal.Page) {
	defer p.Preset(r.Origin)
	size := fmt.Sprintf("Points: %d. Replications of each: %d.", r.Points, r.Replications)
	if r.piloted {
		size += " That is the least: a pilot adds as many as the precision needs."
	}
	if r.MaxSlots > 0 {
		size += fmt.Sprintf(" Slots in all: up to %.3g.", float64(r.MaxSlots))
	}
	p.Say("%s", size)
	if r.Results != nil {
		p.Line("Ran %d replications, and wrote %s", r.Ran, *r.Results)
		return
	}
	p.Say("Points done: %d. Points missing: %d. Replications missing: %d.", r.Points-r.MissingPoints, r.MissingPoints, r.MissingReplications)
	if r.writeUnfinished(p); r.Job != nil {
		p.Line("Slurm job %s has %d tasks, with logs in %s", r.Job.ID, r.Job.Tasks, r.Job.Logs)
		for _, state := range slices.Sorted(maps.Keys(r.Job.States)) {
			p.Row(state, fmt.Sprint(r.Job.States[state]))
		}
		if len(r.Job.Reasons) > 0 {
			p.Say("Slurm's reason for the pending tasks: %s.", strings.Join(r.Job.Reasons, "; "))
		}
		if failures := r.Job.States.Failures(); failures != "" {
			p.Say("Tasks ended badly: %s.", failures)
		}
	}
}
