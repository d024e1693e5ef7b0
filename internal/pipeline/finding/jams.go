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
)

// Channels grades the contention that the run saw. All classes share the channels, so the summary
// of one class gives the grade of the whole network.
func (s Summary) Channels() regime.Channels {
	if s.Name != "" {
		return s.whole.channels
	}
	network := s.Model()
	clearShare := s.Metrics[measure.SuccessProb].Mean / network.Receiver.LoneSuccessProb()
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
