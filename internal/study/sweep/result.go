package sweep

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/slurm"
)

// MaxNamedPoints is the most unfinished points that a result names.
const MaxNamedPoints = 10_000

// Result says how large a study is, and how much of it is done.
type Result struct {
	question.Header
	Points       int `json:"points"`
	Replications int `json:"replications"` // that the study asks for at each point
	// MaxSlots bounds the slots of the whole study. It is NaN if the replications have no fixed length.
	MaxSlots            show.Number `json:"max_slots"`
	MissingPoints       int         `json:"missing_points"`
	MissingReplications int64       `json:"missing_replications"`
	Unfinished          []string    `json:"unfinished_points,omitzero"` // set by the action Status
	Ran                 int64       `json:"replications_run"`
	Results             *string     `json:"results"` // the path of results.csv, if this sweep wrote it whole
	Job                 *Job        `json:"job"`
	question.Origin

	// PilotAddsReplications means that Replications is only the least at each point.
	PilotAddsReplications bool `json:"-"`
	// HasCell means that some point is a LoRaWAN cell, whose user is not told about slots.
	HasCell bool `json:"-"`
}

// Job describes the Slurm job of a result folder.
type Job struct {
	ID      string       `json:"id"`
	Tasks   int          `json:"tasks"`
	States  slurm.States `json:"states"`
	Logs    string       `json:"logs"` // the folder with the output of the tasks
	Reasons []string     `json:"pending_reasons"`
}

// newResult returns the result for a study of which nothing is done.
func newResult(s *study.Study) Result {
	replications := int64(s.Size) * int64(s.Shared.Replications)
	maxSlots := math.NaN()
	if each, isBounded := s.Shared.MostSlots(); isBounded {
		maxSlots = float64(replications) * float64(each)
	}
	return Result{
		Header:                question.NewHeader(nil),
		Points:                s.Size,
		Replications:          s.Shared.Replications,
		MaxSlots:              show.Number(maxSlots),
		MissingPoints:         s.Size,
		MissingReplications:   replications,
		Origin:                question.NewOrigin(s.Shared, s.Preset),
		PilotAddsReplications: s.Shared.PilotAddsReplications(),
		HasCell:               s.HasCell(),
	}
}

func newJob(job *slurm.Job, states slurm.States, reasons []string) *Job {
	return &Job{
		ID:      job.ID,
		Tasks:   job.Tasks,
		States:  states,
		Logs:    job.Logs(),
		Reasons: append([]string{}, reasons...), // never null in JSON
	}
}

// IsComplete reports whether every point is done, and results.csv has been written.
func (r Result) IsComplete() bool { return r.Results != nil }

func (r *Result) warn(warnings ...string) { r.Warnings = append(r.Warnings, warnings...) }

func (r *Result) nameUnfinished(s *study.Study, points []int) {
	r.Unfinished = []string{}
	for _, point := range points[:min(len(points), MaxNamedPoints)] {
		r.Unfinished = append(r.Unfinished, s.Label(point))
	}
}
