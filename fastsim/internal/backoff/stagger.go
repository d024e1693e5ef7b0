package backoff

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Stagger places the head-of-line packets of a busy start as a long time without a success would leave them: each at a
// uniform point of its cycle. Packets that all start together would instead collide in waves.
//
// The cycle is a packet's whole life up to the retry limit, if such lives keep the channels crowded. Otherwise it is
// one stay in the model's crowded phase, where a stay is the mean time from one attempt to the next.
type Stagger struct {
	model  model.Model
	random variate.Stream

	life         float64 // in slots; 0 if the cycle is one stay
	crowdedPhase int
	deepestPhase int
	// These are by phase, in slots, and grow as they are needed.
	stays     []float64
	entryAges []float64 // the age at which a packet enters the phase

	// These serve a class with a wait formula.
	outageEnds []outageEnd
	placed     *outageEnd // that of the node which was placed last
}

// NewStagger returns the stagger of one replication, or nil if the run's start is not staggered.
func NewStagger(spec record.Spec, replication int) *Stagger {
	if !spec.Staggered {
		return nil
	}
	s := &Stagger{model: spec.Model, crowdedPhase: spec.CrowdedPhase(), deepestPhase: spec.DeepestPhase()}
	s.random.Rekey(spec.Seed, replication, variate.ForStart)
	attemptsInOneLife := float64(spec.Nodes) * float64(spec.MaxAttempts)
	if spec.MaxAttempts > 0 && attemptsInOneLife >= spec.PacketLife()*spec.PeakAttemptRate() {
		s.life = spec.PacketLife()
		s.entryAges = []float64{0}
	}
	return s
}

// Stay returns the mean slots from one attempt to the next, for a packet with a number of failures. Under a protocol,
// it returns the stay of the node that was placed last.
func (s *Stagger) Stay(failures int) float64 {
	if s.placed != nil {
		return s.placed.wait + s.model.CollisionTime
	}
	if failures < len(s.stays) {
		return s.stays[failures]
	}
	return s.extendStays(min(failures, s.deepestPhase))
}

// Steps is Stay for carrier sensing, which counts steps.
func (s *Stagger) Steps(failures int) float64 {
	if s.placed != nil {
		return s.placed.wait + 1
	}
	return s.model.AttemptSteps(failures)
}

// extendStays tabulates the stays up to a phase, and returns the stay of that phase.
func (s *Stagger) extendStays(phase int) float64 {
	for len(s.stays) <= phase {
		s.stays = append(s.stays, s.model.AttemptSlots(len(s.stays)))
	}
	return s.stays[phase]
}

// Place draws one packet's failures so far, and the share of its stay that is left.
func (s *Stagger) Place() (failures uint32, shareLeft float64) {
	phase := s.crowdedPhase
	if s.life > 0 {
		phase = s.failuresAtAge(float64(s.life * s.random.Uniform()))
	}
	return uint32(phase), s.random.Uniform()
}

// failuresAtAge returns the failures of a packet that has been at the head of its queue for age slots.
func (s *Stagger) failuresAtAge(age float64) int {
	for last := len(s.entryAges) - 1; last < s.deepestPhase && s.entryAges[last] <= age; last++ {
		s.entryAges = append(s.entryAges, s.entryAges[last]+s.Stay(last))
	}
	// Find the last phase that the packet has entered, by a bisection in which no branch depends on the age.
	phase := 0
	for span := len(s.entryAges); span > 1; span -= span / 2 {
		phase += span / 2 * variate.OneIf(s.entryAges[phase+span/2] <= age)
	}
	mostFailures := s.model.MaxAttempts - 1
	if mostFailures > s.deepestPhase {
		// Past the deepest phase, every stay is equally long.
		phase += int((age - s.entryAges[phase]) / s.Stay(phase))
	}
	return min(phase, mostFailures)
}
