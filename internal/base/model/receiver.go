package model

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/root"
)

// Receiver says which attempts succeed.
type Receiver struct {
	Channels  int
	Grants    int     // the most senders that succeed in a slot; zero means no limit
	Ramp      bool    // a lone sender is heard on its k-th attempt with probability 1 − e^(−k)
	ErrorRate float64 // the chance that an attempt fails though no other sender stopped it
	Decode    int     // the most senders on a channel that all succeed
	// With Capture, a sender also succeeds if it is Threshold dB above the others together.
	Capture   bool
	Threshold float64

	Cell *Cell // nil unless the network is a LoRaWAN cell
}

func (p Point) receiver() Receiver {
	return Receiver{
		Channels:  max(1, p.Channels),
		Grants:    p.Burst.Grants,
		Ramp:      p.Burst.Ramp,
		ErrorRate: p.ErrorRate,
		Decode:    max(1, p.Decode),
		Capture:   p.Capture,
		Threshold: p.CaptureDB,
	}
}

// Channels returns the number of channels, as a float64 for arithmetic.
func (m Model) Channels() float64 { return float64(m.Receiver.Channels) }

// IsPerfect reports whether every sender that is alone on its channel succeeds. In a cell such a sender may
// be out of range, or find the gateway busy.
func (r Receiver) IsPerfect() bool {
	return r.Grants == 0 && !r.Ramp && r.ErrorRate == 0 && r.Cell == nil
}

// SurvivesOverlap reports whether a sender can succeed though it is not alone on its channel.
func (r Receiver) SurvivesOverlap() bool {
	differInPowerOrSF := r.Cell != nil && (r.Cell.IsPlaced || r.Cell.factorsInUse > 1)
	return r.Capture || r.Decode > 1 || differInPowerOrSF
}

// IsPlain reports whether the receiver is the paper's: it has one channel, on which a sender
// succeeds exactly when it is alone.
func (r Receiver) IsPlain() bool { return r.Channels == 1 && r.IsPerfect() && !r.SurvivesOverlap() }

// LoneSuccessProb returns the chance that a lone sender succeeds, leaving grants and a ramp aside.
func (r Receiver) LoneSuccessProb() float64 { return 1 - r.ErrorRate }

// Peak returns the mean number of senders in a slot at which one channel carries the most, if that
// number is Poisson. It also returns the share of those senders that no other sender stops. Past
// the peak, retries lower the throughput.
func (r Receiver) Peak() (senders, clearShare float64) {
	if r.Capture {
		// Under Rayleigh fading, with a threshold ratio z, the throughput is G·exp(−G·z/(1+z)).
		return 1 + math.Pow(10, -r.Threshold/10), 1 / math.E
	}
	senders = 1
	if r.Decode > 1 {
		// With a limit of K, the throughput is G·Pr{fewer than K others}. It rises for as long as
		// that chance exceeds K·Pr{exactly K others}.
		senders = root.Last(1, float64(r.Decode), func(mean float64) bool {
			fewer, exactly := poissonChances(mean, r.Decode)
			return fewer > float64(r.Decode)*exactly
		})
	}
	clearShare, _ = poissonChances(senders, r.Decode)
	return senders, clearShare
}

// poissonChances returns the chances that a Poisson count is below a limit, and that it equals the limit.
func poissonChances(mean float64, limit int) (below, equal float64) {
	equal = math.Exp(-mean)
	for count := 1; count <= limit; count++ {
		below += equal
		equal = equal * mean / float64(count)
	}
	return below, equal
}
