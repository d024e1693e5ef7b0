package verify

import (
	"context"

	"github.com/alohabench/alohabench/verify/internal/check"
	"github.com/alohabench/alohabench/verify/internal/claims"
	"github.com/alohabench/alohabench/verify/internal/ledger"
)

// Gate tests the claims at their fixed points and lengths, and compares each
// check with the ledger; see [Report.Passed]. The intervals are simultaneous:
// under any seed, correct code raises an alarm in at most 1 run of 1,000.
func Gate(ctx context.Context, options Options) (Report, error) {
	selected, err := options.selected()
	if err != nil {
		return Report{}, err
	}
	checks := make([][]check.Check, len(selected))
	runs, totalSlots := map[check.Run]bool{}, int64(0)
	for i, claim := range selected {
		checks[i] = claim.Checks()
		for _, c := range checks[i] {
			for _, run := range c.Runs {
				if !runs[run] {
					runs[run], totalSlots = true, totalSlots+run.TotalSlots()
				}
			}
		}
	}
	g, err := newGate(options, totalSlots)
	if err != nil {
		return Report{}, err
	}

	report := Report{Confidence: 1 - ledger.Alpha, Margin: g.margin}
	for i, claim := range selected {
		result, err := g.test(ctx, claim, checks[i])
		if err != nil {
			return Report{}, err
		}
		report.Claims = append(report.Claims, result)
	}
	return report, nil
}

// gate tests one claim after another, sharing their runs.
type gate struct {
	sampler *check.Sampler
	ledger  ledger.Ledger
	margin  float64
}

func newGate(options Options, totalSlots int64) (gate, error) {
	recorded, err := ledger.Load()
	return gate{options.sampler(totalSlots), recorded, options.margin()}, err
}

func (g gate) test(ctx context.Context, claim claims.Claim, checks []check.Check) (Claim, error) {
	outcomes, err := g.sampler.Judge(ctx, checks, ledger.Alpha, g.margin)
	if err != nil {
		return Claim{}, err
	}
	result := describe(claim).with(outcomes)
	for i, outcome := range outcomes {
		result.Checks[i].Alarm = g.ledger.Alarm(ledger.KeyOf(claim.ID, checks[i]), outcome)
	}
	return result, nil
}
