package verify

import (
	"context"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
	"github.com/alohabench/alohabench/verify/paper"
)

// Gate tests the claims at their fixed points and lengths, and compares each check with the ledger; see
// [Report.Passed]. The intervals are simultaneous: under any seed, correct code raises an alarm in at
// most 1 run of 1,000.
func Gate(ctx context.Context, options Options) (Report, error) {
	return testPublished(ctx, options.request(nil))
}

// At finds whether a network works and recovers, as [estimate.Simulate] does. It then tests the claims
// that apply to the network, with 95% intervals, and says why the others do not apply. A pilot run
// chooses the lengths, and fresh replications are reported.
func At(ctx context.Context, network fastsim.Network, options Options) (Report, error) {
	return testPublished(ctx, options.request(&network))
}

// List returns the claims, untested, in the order in which the gate tests them.
func List() []Claim { return paper.List() }

func testPublished(ctx context.Context, request paper.Request) (Report, error) {
	result, err := paper.Ask(ctx, request)
	if err != nil {
		return Report{}, err
	}
	report := Report{Claims: result.Tested, Confidence: result.Confidence, Margin: result.Margin}
	report.Warnings = append(report.Warnings, result.Warnings...)
	for _, skip := range result.NotApplicable {
		report.Skipped = append(report.Skipped, Skip(skip))
	}
	if result.Summary != nil {
		report.Summary = new(estimate.FromFinding(*result.Summary))
	}
	return report, nil
}
