package analyze

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
)

// Conclusion says which formula answers the question about a network, and what that formula shows.
type Conclusion int

// These conclusions are about recovery from a deep backlog, and have a verdict.
const (
	// Recovers is safe: with a deep backlog the network carries more than its load, by an exact formula.
	Recovers Conclusion = iota + 1
	// NeverRecovers is unsafe: with a deep backlog it carries no more than its load, by an exact formula.
	NeverRecovers
	// NoSlotToSpare is safe: it carries exactly its load, with a backlog or without one, and never builds one up.
	NoSlotToSpare
	// RecoveryUnknown is uncertain: no formula gives the throughput with a deep backlog.
	RecoveryUnknown
	// InfiniteCutoff is RecoveryUnknown for a backoff that never stops growing, whose mean delay may be infinite.
	InfiniteCutoff

	// BianchiOutOfRange is uncertain: only Bianchi's model covers the network, and it may be far off.
	BianchiOutOfRange
	// BianchiAboveLoad is uncertain, but Bianchi's throughput is clearly above the load.
	BianchiAboveLoad
	// BianchiBelowLoad is uncertain, but Bianchi's throughput is clearly below the load.
	BianchiBelowLoad
	// BianchiNearLoad is uncertain: the load is within the error of Bianchi's throughput.
	BianchiNearLoad
	// BianchiFiniteBuffers is uncertain: with finite buffers, Bianchi's throughput does not settle recovery.
	BianchiFiniteBuffers
)

// These conclusions answer another question than recovery, and have no verdict.
const (
	// SaturatedExactly gives the throughput of a saturated network by an exact formula.
	SaturatedExactly Conclusion = iota + BianchiFiniteBuffers + 1
	// SaturatedByBianchi gives that throughput by Bianchi's model.
	SaturatedByBianchi
	// SaturatedWithSensing gives that throughput by Bianchi's model of carrier sensing.
	SaturatedWithSensing
	// SaturatedUnknown says that no formula gives that throughput.
	SaturatedUnknown
	// LossByAbramson gives the loss and the throughput of pure Aloha by Abramson's formula.
	LossByAbramson
	// ExactBoundOnQ gives, where q was left out, the q below which the network recovers.
	ExactBoundOnQ
	// PaperBoundsOnQ gives, where q was left out, the paper's bounds, which do not promise recovery.
	PaperBoundsOnQ
)

// bianchiError is the relative error that Bianchi's throughput may have within the model's range.
const bianchiError = 0.05

// conclude picks the formula that answers a request. It prefers an exact formula to a model.
// A model can give a leaning but never the verdict safe, since the model's error could be on either
// side of the load.
func conclude(request Request, prediction predict.Prediction) Conclusion {
	network := request.Network
	boundsWereAsked := network.Q == 0 && network.IsPaperModel()
	switch {
	case request.WithoutLoad && !math.IsNaN(prediction.SaturatedThroughput):
		return SaturatedExactly
	case prediction.Abramson != nil:
		return LossByAbramson
	case prediction.Sensing != nil:
		return SaturatedWithSensing
	case prediction.Bianchi != nil && prediction.Recovers == nil:
		return concludeByBianchi(request, *prediction.Bianchi)
	case request.WithoutLoad && (network.Window() == 0 || network.Repeats > 0):
		return SaturatedUnknown
	case boundsWereAsked && network.Cutoff == 1:
		return ExactBoundOnQ
	case boundsWereAsked:
		return PaperBoundsOnQ
	}
	return concludeOnRecovery(network, prediction.Recovers)
}

// concludeOnRecovery takes what an exact formula says of recovery, which is nil if there is no such formula.
func concludeOnRecovery(network fastsim.Network, recovers *bool) Conclusion {
	switch {
	case recovers == nil && network.Cutoff == fastsim.Infinite && network.MaxAttempts == 0:
		return InfiniteCutoff
	case recovers == nil:
		return RecoveryUnknown
	case *recovers:
		return Recovers
	case model.OfNetwork(network).HasNoSlotToSpare():
		return NoSlotToSpare
	}
	return NeverRecovers
}

// concludeByBianchi compares the load with Bianchi's saturated throughput. A deep backlog saturates
// the network, and so drains if that throughput is the larger. It leans one way only if the model's
// error could not reverse the comparison.
func concludeByBianchi(request Request, bianchi analytic.WindowAnalysis) Conclusion {
	load := request.Network.Load
	switch {
	case !bianchi.InRange:
		return BianchiOutOfRange
	case request.WithoutLoad:
		return SaturatedByBianchi
	case request.Network.Buffer > 0:
		return BianchiFiniteBuffers
	case bianchi.Throughput*(1-bianchiError) > load:
		return BianchiAboveLoad
	case bianchi.Throughput*(1+bianchiError) < load:
		return BianchiBelowLoad
	}
	return BianchiNearLoad
}

// verdict returns nil for a conclusion that is not about recovery.
func (c Conclusion) verdict() *finding.Verdict {
	switch c {
	case Recovers, NoSlotToSpare:
		return new(finding.Safe)
	case NeverRecovers:
		return new(finding.Unsafe)
	case RecoveryUnknown, InfiniteCutoff,
		BianchiOutOfRange, BianchiAboveLoad, BianchiBelowLoad, BianchiNearLoad, BianchiFiniteBuffers:
		return new(finding.Uncertain)
	}
	return nil
}

// stateOf returns the state that a long run would find, or nil if the formulas do not tell. A network
// that recovers from any backlog is stationary. One that does not is metastable if it has a working
// state, in which it stays until a backlog forms.
func stateOf(network fastsim.Network, prediction predict.Prediction) *finding.State {
	switch {
	case prediction.Recovers == nil:
		return nil
	case *prediction.Recovers, model.OfNetwork(network).HasNoSlotToSpare():
		return new(finding.Stationary)
	case hasWorkingState(prediction):
		return new(finding.Metastable)
	}
	return nil
}

// hasWorkingState reports whether the refined model has a solution, in which the network carries its load.
func hasWorkingState(prediction predict.Prediction) bool {
	return !math.IsNaN(prediction.Refined.MeanDelay)
}
