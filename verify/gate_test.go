package verify_test

import (
	"flag"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimreport"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
	"github.com/alohabench/alohabench/verify/internal/ledger"
)

var seed = flag.Uint64("seed", 1, "the seed of the gate")

// isCostly picks the runs that -short leaves out. The other runs keep their full lengths, since the
// ledger holds for no others.
func isCostly(run check.Run) bool {
	const (
		mostPackets = 5e6 // Of a burst, in all its replications.
		mostSlots   = 2e6 // Of the coin-tossing engine on a busy channel, without controls.
	)
	if run.Plain {
		return true
	}
	if hasFixedSlots := run.Slots > 0; !hasFixedSlots {
		return run.Nodes*run.Replications > mostPackets
	}

	network := model.Of(run.Config)
	weight := 1.0
	if !network.IsSaturated() {
		weight = min(1, 10*run.Load*run.Load) // A quiet channel is skipped over.
	}
	if !network.TossesCoins() {
		weight *= 2
	}
	if run.Observe.Controls {
		weight *= cost.Of(network).ControlFactor()
	}
	return float64(run.TotalSlots())*weight > mostSlots
}

func TestGate(t *testing.T) {
	recorded, err := ledger.Load()
	require.NoError(t, err)
	sampler := &check.Sampler{Seed: *seed}

	// The claims go one after another, so that -failfast stops at the first alarm. The checks of one
	// claim go side by side, so that the other cores have work while one solves a chain or fits controls.
	for _, published := range claims.All() {
		t.Run(published.ID, func(t *testing.T) {
			checks := published.Checks()
			if testing.Short() {
				checks = slices.DeleteFunc(
					checks,
					func(c check.Check) bool { return slices.ContainsFunc(c.Runs, isCostly) },
				)
			}
			if len(checks) == 0 {
				t.Skip("every check needs a long run")
			}

			tested := make([]verify.Claim, len(checks))
			var group errgroup.Group
			for i := range checks {
				group.Go(func() (err error) {
					tested[i], err = recorded.Test(
						t.Context(),
						sampler,
						published.Untested(),
						checks[i:i+1],
						claim.DefaultMargin,
					)
					return err
				})
			}
			require.NoError(t, group.Wait())

			for _, part := range tested {
				c := part.Checks[0]
				t.Logf("%-9s %s, %s: %s", c.Verdict, c.Point, c.Quantity, claimreport.ErrorText(c))
				assert.Empty(t, c.Alarm, "ALARM at %s, %s", c.Point, c.Quantity)
			}
		})
	}
}
