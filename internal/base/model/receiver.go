package model

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/root"
)

// Receiver says which of a slot's attempts succeed.
type Receiver struct {
	Channels  int
	Grants    int // zero means no limit
	Ramp      bool
	ErrorRate float64
	Decode    int // the most senders on a channel that all succeed
	// With Capture, so does one that is Threshold dB above the others together.
	Capture   bool
	Threshold float64
}

// IsPerfect reports whether every sender that is alone on its channel succeeds.
func (r Receiver) IsPerfect() bool { return r.Grants == 0 && !r.Ramp && r.ErrorRate == 0 }

// Separates reports whether a sender can succeed though it is not alone.
func (r Receiver) Separates() bool { return r.Capture || r.Decode > 1 }

// IsPlain reports whether it is the paper's: one channel, on which just the lone senders succeed.
func (r Receiver) IsPlain() bool { return r.Channels == 1 && r.IsPerfect() && !r.Separates() }

// Heard returns the chance that a lone sender succeeds, leaving grants and a ramp aside.
func (r Receiver) Heard() float64 { return 1 - r.ErrorRate }

// Peak returns the Poisson senders in a slot at which a channel carries the most, and the share of
// them that no other then stops. Past it, retries lower the throughput.
func (r Receiver) Peak() (senders, clearShare float64) {
	if r.Capture {
		return 1 + math.Pow(10, -r.Threshold/10), 1 / math.E
	}
	// The slope of G·Pr{fewer than K others} is 0 where that chance is K times that of just K.
	fewer := func(senders float64) (chance, atLimit float64) {
		term := math.Exp(-senders)
		for others := 1; others <= r.Decode; others++ {
			chance, term = chance+term, term*senders/float64(others)
		}
		return chance, term
	}
	if senders = 1; r.Decode > 1 {
		senders = root.Last(1, float64(r.Decode), func(senders float64) bool {
			chance, atLimit := fewer(senders)
			return chance > float64(r.Decode)*atLimit
		})
	}
	clearShare, _ = fewer(senders)
	return senders, clearShare
}
