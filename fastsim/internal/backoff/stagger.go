package backoff

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Stagger places head packets as a long time without a success would leave them: each at a
// uniform point of its cycle.
type Stagger struct {
	model  model.Model
	random variate.Stream
	// The cycle is a packet's whole life if that keeps the channels crowded, and otherwise one stay in a phase.
	life           float64
	phase, deepest int
	stays          []float64 // by phase, as far as a packet has been placed
	begins         []float64 // the age at which each phase does, as far
}

// NewStagger returns nil unless the run starts so.
func NewStagger(spec record.Spec, replication int) *Stagger {
	if !spec.Staggered {
		return nil
	}
	s := &Stagger{model: spec.Model, phase: spec.CrowdedPhase(), deepest: spec.DeepestPhase()}
	s.random.Rekey(spec.Seed, replication, variate.ForStart)
	if spec.MaxAttempts > 0 && float64(spec.Nodes)*float64(spec.MaxAttempts) >= spec.PacketLife()*spec.Room() {
		s.life, s.begins = spec.PacketLife(), []float64{0}
	}
	return s
}

// Stay is the model's, for a packet with some failures.
func (s *Stagger) Stay(failures int) float64 {
	if failures < len(s.stays) {
		return s.stays[failures]
	}
	return s.reach(min(failures, s.deepest))
}

func (s *Stagger) reach(phase int) float64 {
	for len(s.stays) <= phase {
		s.stays = append(s.stays, s.model.Stay(len(s.stays)))
	}
	return s.stays[phase]
}

// Place returns a head's failures so far, and the share of its stay that is left.
func (s *Stagger) Place() (failures uint32, left float64) {
	phase := s.phase
	if s.life > 0 {
		age := float64(s.life * s.random.Uniform())
		for len(s.begins) <= s.deepest && s.begins[len(s.begins)-1] <= age {
			s.begins = append(s.begins, s.begins[len(s.begins)-1]+s.Stay(len(s.begins)-1))
		}
		// This bisection has no branch that depends on the age.
		phase = 0
		for span := len(s.begins); span > 1; span -= span / 2 {
			phase += span / 2 * variate.OneIf(s.begins[phase+span/2] <= age)
		}
		if last := s.model.MaxAttempts - 1; last > s.deepest {
			phase = min(last, phase+int((age-s.begins[phase])/s.Stay(phase)))
		}
		phase = min(phase, s.model.MaxAttempts-1)
	}
	return uint32(phase), s.random.Uniform()
}
