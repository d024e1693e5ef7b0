package finding

import (
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
)

// These thresholds say when a run has sampled the jams that come and go by chance.
const (
	// manyJams in a run are enough for its intervals to allow for them.
	manyJams = 100
	// Jams whose rate is only bounded may be too rare for the run to meet any. They are harmless
	// if one takes under briefJamShare of the run's slots.
	briefJamShare = 1e-5
	// Jams that move a mean by under slightShift of its standard error leave its interval sound.
	slightShift = 0.25

	// A run that expects dueJams should have met some. It loses under refutingLossRatio times their
	// expected cost, even by the top of its interval, less than once in 100 runs.
	dueJams           = 10
	refutingLossRatio = 0.25
	// A run that expects missableJams meets none once in 20 runs.
	missableJams = 3
)

// Channels grades the contention that the run saw. All classes share the channels, so the summary
// of one class gives the grade of the whole network.
func (s Summary) Channels() regime.Channels {
	if s.Name != "" {
		return s.whole.channels
	}
	network := s.Model()
	clearShare := s.Metrics[measure.SuccessProb].Mean / network.Receiver.LoneSuccessProb()
	clearShare += s.Metrics[measure.OutOfRangeFraction].Mean // No other sender stopped those attempts of a cell.
	return regime.ChannelsAt(network, s.Metrics[measure.AttemptRate].Mean, clearShare)
}

// InJam reports whether the network, or a class of it, spends all or much of its time in a jam.
// Where the rate of jams was measured, that rate decides. Otherwise the means of the run do.
func (s Summary) InJam() bool {
	if s.Jams != nil && !s.Jams.Bound {
		return regime.IsOftenJammed(s.Jams.TimeShare())
	}
	if !s.Config.Classes.IsEmpty() {
		return slices.ContainsFunc(s.EachClass(), Summary.InJam)
	}
	nodes := s.Model()
	// A starting backlog that is known to clear is no jam, however much of the run it took up.
	wasClearingItsStart := nodes.Traffic.Backlog > 0 && s.KnownToRecover()
	if nodes.IsSaturated() || wasClearingItsStart {
		return false
	}
	run := regime.Stretch{
		Model:     nodes,
		Channels:  s.Channels(),
		BusyShare: s.Metrics[measure.BusyFraction].Mean,
		LossShare: s.Metrics[measure.LossFraction].Mean,
	}
	return run.Regime().Fails()
}

// MissesJams reports whether the network has jams that matter to its means, and that are too rare
// for the run to have sampled them. The run's own means then describe only the time between jams.
func (s Summary) MissesJams() bool {
	if s.Jams == nil || s.sampledItsJams() {
		return false
	}
	timeShare := s.Jams.TimeShare()
	backlogIsUnmoved := timeShare*s.Jams.Backlog < slightShift*s.Metrics[measure.MeanBacklog].StdErr
	lossIsUnmoved := timeShare < slightShift*s.Metrics[measure.LossFraction].StdErr
	return s.Collapsed > 0 || !backlogIsUnmoved || !lossIsUnmoved
}

// sampledItsJams reports whether the run was long enough to meet many jams, and kept them in its means.
func (s Summary) sampledItsJams() bool {
	slots := float64(s.Replications) * float64(s.Config.Slots)
	expectedJams := slots / (s.Jams.Every + s.Jams.Slots)
	// If jams are rarer than their bound, the few that the run missed must be too brief to matter.
	harmlessIfRarer := !s.Jams.Bound || s.Jams.Slots < briefJamShare*slots
	return !s.Signs.Split && expectedJams >= manyJams && harmlessIfRarer
}

// unseenJamShare returns the largest share of the time that jams could take up, and yet be missed by the run.
func (s Summary) unseenJamShare() float64 {
	return min(1, missableJams*s.Jams.Slots/s.measuredSlots())
}

// RecoveryGivenRun returns the result of the test of recovery, less any jams that the run refutes.
//
// The test times the way up to the backlog of a jam. An ordinary swing can reach that backlog with no jam,
// and so can the random traffic that stands in for timers. The run has the real traffic, so if it should have
// met those jams and did not, it is the better evidence. Rarer jams remain possible. They are kept, at the
// rate that the run leaves open, only if they could make the loss notable.
func (s Summary) RecoveryGivenRun() Recovery {
	recovery, isCorrected := s.recoveryGivenGrowth()
	if isCorrected || s.Jams == nil || s.Collapsed > 0 {
		return recovery
	}
	jamming := s
	for _, class := range s.EachClass() {
		if class.Name == s.Class {
			jamming = class
		}
	}
	jamming.Jams = nil
	seen := jamming.lossRange()
	if !s.refutesJams(seen) {
		return recovery
	}

	rarer := *s.Jams
	rarer.Bound = true
	rarer.Every = s.measuredSlots() / missableJams
	rarer.Loss = seen.mean
	rarer.MostLoss = min(1, seen.most+s.unseenJamShare())
	if seen.most < NotableLoss && rarer.MostLoss >= NotableLoss {
		recovery.Jams = &rarer
		return recovery
	}
	recovery.Jams = nil
	recovery.Class = ""
	recovery.Needs = 0
	return recovery
}

// refutesJams reports whether the run should have met the jams, and yet saw a loss far below what they would cost.
func (s Summary) refutesJams(seen lossRange) bool {
	expectedJams := s.measuredSlots() / (s.Jams.Every + s.Jams.Slots)
	expectedLoss := s.Jams.Loss
	if s.Jams.Bound {
		expectedLoss = s.Jams.MostLoss // Only this counts the jams, at the rate of their bound.
	}
	return expectedJams >= dueJams && seen.most < refutingLossRatio*expectedLoss
}
