package tune

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// setting is one backoff, with a place in each range. It is measured in doublings of a wait, so that a step of a given size
// changes the network about as much at one cutoff as at another.
type setting struct {
	cutoff int
	growth float64 // log₂ of the factor 1/q^K by which the wait grows from phase 0 to the last phase
	window float64 // log₂ of the contention window, if that is being chosen
	varied positions
}

// positions holds a position in the range of each variable.
type positions [mostVariables]float64

// phasesOf returns the number of phases over which the growth of a cutoff is measured.
func phasesOf(cutoff int) float64 {
	if cutoff == model.Infinite {
		return endlessPhases
	}
	return float64(cutoff)
}

// lastPhaseFactor returns q^K, by which a node sends less often in the last phase than in phase 0.
// The edge of stability is bisected in this factor, since a network is stable up to some value of it.
func (s setting) lastPhaseFactor() float64 { return math.Exp2(-s.growth) }

// withLastPhaseFactor returns the setting with another q, and the same cutoff and window.
func (s setting) withLastPhaseFactor(factor float64) setting {
	s.growth = -math.Log2(factor)
	return s
}

// family identifies the settings that differ only in q.
type family struct {
	cutoff int
	window float64
	varied positions
}

func (s setting) family() family { return family{cutoff: s.cutoff, window: s.window, varied: s.varied} }
