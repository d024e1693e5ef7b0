package store

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// tail has the fields of finding.Tail, with their stored names.
type tail struct {
	Class     string             `json:"class,omitempty"`
	Failure   [4]show.Number     `json:"failure"` // mean, stderr, low, high
	Index     [4]show.Number     `json:"index"`
	Drifts    bool               `json:"drifts,omitempty"` // of both intervals
	Silences  bool               `json:"silences,omitempty"`
	MeanDelay finding.Finiteness `json:"mean_delay"`
	Captures  bool               `json:"captures,omitempty"`
}

// fates has the fields of finding.Fates, with their stored names.
type fates struct {
	Packets      int `json:"packets"`
	Replications int `json:"replications"`
	Shrank       int `json:"shrank"`
	Grew         int `json:"grew"`
}

func newTails(found []finding.Tail) (stored []tail) {
	for _, t := range found {
		stored = append(stored, tail{
			Class:     t.Class,
			Failure:   numbersOf(t.Failure),
			Index:     numbersOf(t.Index),
			Drifts:    t.Failure.Drifts,
			Silences:  t.Silences,
			MeanDelay: t.MeanDelay,
			Captures:  t.Captures,
		})
	}
	return stored
}

func findingTails(stored []tail) (found []finding.Tail) {
	for _, t := range stored {
		failure := intervalOf(t.Failure)
		index := intervalOf(t.Index)
		failure.Drifts = t.Drifts
		index.Drifts = t.Drifts
		// The index is infinite where the chance of failure is 0, and JSON has kept that as null.
		if failure.Mean == 0 {
			index.Mean = math.Inf(1)
		}
		if failure.Low == 0 {
			index.High = math.Inf(1)
		}
		if failure.High == 0 {
			index.Low = math.Inf(1)
		}
		found = append(found, finding.Tail{
			Class:     t.Class,
			Failure:   failure,
			Index:     index,
			Silences:  t.Silences,
			MeanDelay: t.MeanDelay,
			Captures:  t.Captures,
		})
	}
	return found
}

func newFates(found []finding.Fates) (stored []fates) {
	for _, f := range found {
		stored = append(stored, fates(f))
	}
	return stored
}

func findingFates(stored []fates) (found []finding.Fates) {
	for _, f := range stored {
		found = append(found, finding.Fates(f))
	}
	return found
}
