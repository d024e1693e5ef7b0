package main

import (
	"fmt"
	"maps"
	"slices"

	"github.com/alohabench/alohabench/cmd/aloha/internal/study"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/slurm"
)

type jobJSON struct {
	ID     string       `json:"id"`
	Tasks  int          `json:"tasks"`
	States slurm.States `json:"states"`
	Logs   string       `json:"logs"`
}

type sweepResult struct {
	header
	Points              int      `json:"points"`
	Replications        int      `json:"replications"`
	MaxSlots            float64  `json:"max_slots"`
	MissingPoints       int      `json:"missing_points"`
	MissingReplications int64    `json:"missing_replications"`
	Ran                 int64    `json:"replications_run"`
	Results             *string  `json:"results"`
	Job                 *jobJSON `json:"job"`
	askedJSON
}

func newSweepResult(s *study.Study) sweepResult {
	replications := int64(s.Size) * int64(s.Shared.Replications)
	return sweepResult{
		header: newHeader(nil), Points: s.Size, Replications: s.Shared.Replications,
		MaxSlots: float64(replications) * float64(s.Shared.Goal(s.Shared.Config).MostSlots(s.Shared.Config)), MissingPoints: s.Size, MissingReplications: replications,
		askedJSON: newAsked(s.Shared, s.Preset),
	}
}

func (r sweepResult) writeText(p *page) {
	defer r.writePreset(p)
	p.say("Points: %d. Replications of each: %d. Slots in all: up to %.3g.", r.Points, r.Replications, r.MaxSlots)
	if r.Results != nil {
		p.line("Ran %d replications, and wrote %s", r.Ran, *r.Results)
		return
	}
	p.say("Points done: %d. Points missing: %d. Replications missing: %d.", r.Points-r.MissingPoints, r.MissingPoints, r.MissingReplications)
	if r.Job != nil {
		p.line("Slurm job %s has %d tasks, with logs in %s", r.Job.ID, r.Job.Tasks, r.Job.Logs)
		for _, state := range slices.Sorted(maps.Keys(r.Job.States)) {
			p.row(state, fmt.Sprint(r.Job.States[state]))
		}
	}
}
