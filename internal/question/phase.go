package question

import "github.com/alohabench/alohabench/internal/pipeline/measure"

// Phase describes the head-of-line packets in one phase of backoff.
type Phase struct {
	Phase       int      `json:"phase"`
	Share       Interval `json:"share"`        // Of the busy nodes.
	FailureProb Interval `json:"failure_prob"` // The chance that an attempt from the phase fails.
	Attempts    float64  `json:"attempts"`     // In all the replications.
}

// NewPhases returns measured phases in the form that JSON can hold. It never returns nil.
func NewPhases(measured []measure.Phase) []Phase {
	phases := make([]Phase, len(measured))
	for i, phase := range measured {
		phases[i] = Phase{
			Phase:       phase.Phase,
			Share:       NewInterval(phase.Share),
			FailureProb: NewInterval(phase.FailureProb),
			Attempts:    phase.Attempts,
		}
	}
	return phases
}
