package analytic

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/root"
)

// Saturation describes a network with cutoff 1 whose buffers never empty. It is
// exact for the protocol at any number of nodes.
type Saturation struct {
	Throughput  float64
	AttemptRate float64
	SuccessProb float64
	// RecoveryBound is the q at which Throughput equals the load. Above it, the
	// network never recovers from a deep backlog. It is NaN if no q carries the
	// load, which is so from n/(2n−1) up.
	RecoveryBound float64
}

// Saturate solves the saturated network. There is a closed form only for cutoff
// 1, and any other is an error.
func Saturate(network Network) (Saturation, error) {
	if err := network.validate(); err != nil {
		return Saturation{}, err
	}
	if network.Cutoff != 1 {
		return Saturation{}, &input.Error{Field: "cutoff", Value: input.FormatLimit(network.Cutoff), Reason: "has no closed form when saturated", Allowed: "1"}
	}
	n, q := network.size(), network.Q
	s := Saturation{Throughput: saturatedThroughput(n, q), RecoveryBound: math.NaN()}
	s.AttemptRate = (1-s.Throughput)*n*q + s.Throughput*(1+(n-1)*q)
	s.SuccessProb = s.Throughput / s.AttemptRate
	switch {
	case network.Load == 0, n == 1:
		s.RecoveryBound = 1
	case network.Load < n/(2*n-1):
		s.RecoveryBound = root.Last(0, 1, func(q float64) bool { return saturatedThroughput(n, q) >= network.Load })
	}
	return s, nil
}

// saturatedThroughput solves a chain of two states: the last slot was a success,
// so one node is certain to send, or it was not.
func saturatedThroughput(n, q float64) float64 {
	othersSilent := (n - 1) * math.Log1p(-q)
	begins, ends := n*q*math.Exp(othersSilent), -math.Expm1(othersSilent)
	return begins / (begins + ends)
}
