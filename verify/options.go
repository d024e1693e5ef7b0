package verify

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/verify/estimate"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
)

// Options adjusts a test. The zero value tests every claim.
type Options struct {
	Claims []string // the ids to test; see List
	Seed   uint64
	// Margin is the relative error within which a prediction holds; zero means
	// 5%. It changes verdicts, and never whether the gate passes.
	Margin float64
	// Estimator is for [At] and [Formula.Test]; empty leaves it to a pilot.
	Estimator estimate.Estimator
	Workers   int // zero means one for each core
	// Progress, if not nil, is told how many slots have been simulated, out of a
	// total that is 0 while unknown. It is called concurrently.
	Progress func(done, total int64)
}

func (o Options) margin() float64 { return cmp.Or(o.Margin, check.DefaultMargin) }

func (o Options) validate() error {
	if o.Workers < 0 {
		return input.OutOfRange("workers", o.Workers)
	}
	return cmp.Or(finding.Estimator(o.Estimator).Validate(), input.CheckFraction("margin", o.margin()))
}

// selected validates the options and returns the claims that they name.
func (o Options) selected() ([]claims.Claim, error) {
	all := claims.All()
	var ids []string
	for _, claim := range all {
		ids = append(ids, claim.ID)
	}
	for _, id := range o.Claims {
		if !slices.Contains(ids, id) {
			return nil, &input.Error{
				Field: "claim", Value: strconv.Quote(id), Reason: "no such claim; the nearest is " + input.Nearest(id, ids),
				Allowed: "the ids that aloha verify --list prints",
			}
		}
	}
	return slices.DeleteFunc(all, func(c claims.Claim) bool { return len(o.Claims) > 0 && !slices.Contains(o.Claims, c.ID) }), o.validate()
}

func (o Options) sampler(totalSlots int64) *check.Sampler {
	return &check.Sampler{Seed: o.Seed, Estimator: finding.Estimator(o.Estimator), Options: fastsim.Options{Workers: o.Workers, Progress: progress.Func(o.Progress).Counter(totalSlots)}}
}
