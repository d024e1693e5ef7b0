package record

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Spec is what an engine is built from: a valid model, and the settings of the run.
type Spec struct {
	model.Model
	Observe      model.Observe
	Seed         uint64
	Horizon      int64 // the most slots that a replication may last, with its warm-up
	BurstStart   int64 // the slot at which the classes that have a burst begin it
	RunToHorizon bool  // a jammed burst must not be given up
	Staggered    bool  // nodes that start busy are at random points of their backoff
	SpreadAges   bool  // see [model.WithSpreadAges]
	// Walks means that the engine's state will be saved and restored. No packet is then timed, and the packets of a
	// saturated class do not count in the backlog.
	Walks bool
}

// TimesPackets reports whether delays are measured packet by packet. If no packet of steady traffic can be lost,
// Little's law gives the mean delay for nothing. Such a slotted run times packets only if it needs more than the mean.
func (s Spec) TimesPackets() bool {
	littlesLawServes := s.Access == model.Slotted && !s.CanLose() && s.Kind() == model.Steady
	needsMoreThanMean := s.Observe.Delays || s.Deadline > 0 || s.TracksAge()
	return !s.IsSaturated() && !s.Walks && (needsMoreThanMean || !littlesLawServes)
}

// MaxBehind returns the most packets that can wait behind a node's head-of-line packet. Without a buffer, that is as
// many as a uint32 can count along with the head.
func (s Spec) MaxBehind() uint32 {
	if s.Buffer == 0 {
		return math.MaxUint32 - 1
	}
	return uint32(s.Buffer - 1)
}

// OfClass returns the spec of one of the network's classes, which has a seed of its own.
func (s Spec) OfClass(class int) Spec {
	s.Model = s.Model.OfClass(class)
	s.Seed = variate.ClassSeed(s.Seed, class)
	return s
}
