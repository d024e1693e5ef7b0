package verify

import (
	"flag"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
)

var seed = flag.Uint64("seed", 1, "the seed of the gate")

// costly picks the checks that -short leaves out. The others keep their full
// lengths, since the ledger holds for no others.
func costly(c check.Check) bool {
	return slices.ContainsFunc(c.Runs, func(r check.Run) bool {
		m := model.Of(r.Config)
		load, dearer := r.Load, 1.0
		if m.IsSaturated() {
			load = 1
		}
		if !m.TossesCoins() {
			dearer = 2
		}
		if r.Observe.Controls {
			dearer *= measure.ControlCost(m)
		}
		return r.Plain || r.IsBurst() && r.Nodes*r.Replications > 5e6 || float64(r.TotalSlots())*min(1, 10*load*load)*dearer > 2e6
	})
}

func TestGate(t *testing.T) {
	g, err := newGate(Options{Seed: *seed}, 0)
	require.NoError(t, err)
	for _, claim := range claims.All() {
		t.Run(claim.ID, func(t *testing.T) {
			checks := claim.Checks()
			if testing.Short() {
				if checks = slices.DeleteFunc(checks, costly); len(checks) == 0 {
					t.Skip("every check needs a long run")
				}
			}
			result, err := g.test(t.Context(), claim, checks)
			require.NoError(t, err)
			for _, c := range result.Checks {
				t.Logf("%-9s %s, %s: %s", c.Verdict, c.Point, c.Quantity, show.Error(c.Error, c.ErrorLow, c.ErrorHigh, c.Predicted != 0))
				assert.Empty(t, c.Alarm, "ALARM at %s, %s", c.Point, c.Quantity)
			}
		})
	}
}
