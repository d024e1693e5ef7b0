package verify

import (
	"cmp"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/verify/estimate"
	"github.com/alohabench/alohabench/verify/paper"
)

// Options adjusts a test. The zero value tests every claim.
type Options struct {
	Claims []string // The ids of the claims to test; see [List].
	Seed   uint64
	// Margin is the relative error within which a prediction holds, and zero means 5%. It changes
	// verdicts, and never whether the gate passes.
	Margin float64
	// Estimator is for every call but [Gate]. If it is empty, a pilot run chooses.
	Estimator estimate.Estimator
	Workers   int // Zero means one for each core.
	// Progress, if not nil, is told how many slots have been simulated, out of a total that is 0 while
	// it is unknown. It is called concurrently.
	Progress func(done, total int64)
}

func (o Options) margin() float64 { return cmp.Or(o.Margin, claim.DefaultMargin) }

// request asks for the published claims at a network, or for the gate if the network is nil.
func (o Options) request(network *fastsim.Network) paper.Request {
	return paper.Request{
		Network:   network,
		Claims:    o.Claims,
		Margin:    o.Margin,
		Seed:      o.Seed,
		Estimator: o.Estimator,
		Workers:   o.Workers,
		Progress:  o.Progress,
	}
}

// validate checks every option but the Claims, whose meaning depends on the call.
func (o Options) validate() error { return o.request(nil).Validate() }
