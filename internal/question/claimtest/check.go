package claimtest

import (
	"errors"
	"math"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
)

// Check is one claim at one point. Its numbers are NaN where it has none.
type Check struct {
	Point   model.Point
	Verdict claim.Verdict // empty until it is judged
	Note    string        // why it decides nothing, or fails without an error

	claim.Reading
	Error, HalfWidth float64

	// These describe the last run at its point, if there was one.
	Warmup, Slots int64
	Replications  int
	Network       finding.Verdict
	means         map[measure.Metric]float64 // of the claim's metrics, if they can be relied on

	mayImprove bool // with a longer run
}

func newCheck(point model.Point) Check {
	none := math.NaN()
	return Check{Point: point, Reading: claim.Reading{Left: none, Right: none}, Error: none, HalfWidth: none}
}

func (c Check) ends(verdict claim.Verdict, note string) Check {
	c.Verdict, c.Note = verdict, note
	return c
}

// ErrorBounds returns the interval of the error.
func (c Check) ErrorBounds() (low, high float64) { return c.Error - c.HalfWidth, c.Error + c.HalfWidth }

// LeftBounds returns the values of the left side that those errors stand for.
func (c Check) LeftBounds() (low, high float64) {
	return c.Left - c.HalfWidth*c.Scale(), c.Left + c.HalfWidth*c.Scale()
}

// ErrorText words the error with its interval.
func (c Check) ErrorText() string {
	low, high := c.ErrorBounds()
	return show.Error(c.Error, low, high, c.Right != 0)
}

// unless ends a check if its claim's conditions are not met, or if a formula has no value.
func (c Check) unless(applies bool, whenErr, err error) (Check, error) {
	switch {
	case errors.As(whenErr, new(*formula.NoValueError)):
		return c.ends(claim.Undecided, "its condition cannot be told: "+whenErr.Error()), nil
	case whenErr != nil:
		return c, whenErr
	case !applies:
		return c.ends(claim.NotApplicable, "its condition is not met"), nil
	case errors.As(err, new(*formula.NoValueError)):
		return c.ends(claim.Fails, "the formula has no value: "+err.Error()), nil
	}
	return c, err
}

// beforeAnyRun decides a check if the parameters alone do.
func beforeAnyRun(c claim.Claim, request param.Request) (Check, error) {
	// Any value will do for a metric, to find a formula that takes too many steps.
	const anyMean = 0.5
	var measured bool
	values := claim.ValuesAt(request.Point(), func(measure.Metric) float64 {
		measured = true
		return anyMean
	})
	check := newCheck(request.Point())
	applies, err := c.Applies(values)
	certain := !measured
	if measured && !errors.As(err, new(*formula.Error)) {
		applies, err = true, nil
	}
	if !applies || err != nil {
		return check.unless(applies, err, nil)
	}
	for _, side := range c.Sides() {
		measured = false
		if _, err := side.Evaluate(values); errors.As(err, new(*formula.Error)) || err != nil && certain && !measured {
			return check.unless(true, nil, err)
		}
	}
	return check, nil
}
