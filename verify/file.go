package verify

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
)

// File tests the claims in a file, as aloha verify does; docs/formulas.md describes it. Metrics may
// stand on both sides of a formula, and the intervals hold together at 95%. [Report.Passed] says
// whether every claim has the verdict that the file expects, which makes this a test.
//
// A Seed, Margin or Estimator of options, unless zero, replaces the file's default. Its Claims pick
// some by name, and its Progress is told of points.
func File(ctx context.Context, path string, options Options) (Report, error) {
	s, err := study.Load(ctx, path)
	if err = cmp.Or(err, options.validate()); err != nil {
		return Report{}, err
	}
	s.Change(func(r *param.Request) {
		r.Seed, r.Workers = cmp.Or(options.Seed, r.Seed), cmp.Or(options.Workers, r.Workers)
		r.Estimator = cmp.Or(finding.Estimator(options.Estimator), r.Estimator)
	})
	if err := s.KeepClaims(options.Claims, options.margin()); err != nil {
		return Report{}, &study.Error{File: path, Err: err}
	}
	t := claimtest.Of(s)
	t.Progress = options.Progress
	prepared, err := t.Prepare(ctx)
	if err != nil {
		return Report{}, claimtest.InFile(path, err)
	}
	outcomes, err := prepared.Run(ctx)
	if err != nil {
		return Report{}, err
	}
	report := Report{Confidence: prepared.Confidence(), Margin: options.margin()}
	for _, o := range outcomes {
		report.Claims = append(report.Claims, fromOutcome(o))
	}
	return report, nil
}

func fromOutcome(o claimtest.Outcome) Claim {
	c := Claim{ID: o.Name, Kind: "user", Source: o.Source, Title: o.Name, Statement: o.Statement(), Finding: strings.Join(o.Sentences(), " "), Verdict: Verdict(o.Verdict())}
	for _, k := range o.All() {
		check := Check{
			Point: k.Point.String(), Quantity: o.Quantity(), Criterion: o.CriterionText(), Warmup: k.Warmup, Slots: k.Slots, Replications: k.Replications,
			Predicted: k.Right, Mean: k.Left, Error: k.Error, Verdict: Verdict(k.Verdict), Note: k.Note,
		}
		check.Low, check.High = k.LeftBounds()
		check.ErrorLow, check.ErrorHigh = k.ErrorBounds()
		check.AllowedLow, check.AllowedHigh = o.Criterion().Least, o.Criterion().Most
		c.Checks = append(c.Checks, check)
	}
	// The alarm is on the first check that speaks against what was expected.
	if at := slices.IndexFunc(c.Checks, func(k Check) bool {
		return k.Verdict != Verdict(o.Expect) && (k.Verdict == Holds || k.Verdict == Fails)
	}); o.Verdict() != o.Expect {
		c.Checks[max(0, at)].Alarm = o.Headline()
	}
	return c
}
