package claim

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Reading has the value of each side of a claim. By custom, the left is measured and the right predicted.
type Reading struct{ Left, Right float64 }

// Scale returns the size of which an error is a share. Against a right side of 0 the scale is 1, so
// that the error is the plain difference.
func (r Reading) Scale() float64 {
	if r.Right == 0 {
		return 1
	}
	return math.Abs(r.Right)
}

// Error returns the signed error, (left − right) ÷ |right|.
func (r Reading) Error() float64 { return (r.Left - r.Right) / r.Scale() }

// ValuesAt gives a value to each name that a claim may use. A parameter has its value at the point,
// or NaN if the classes differ in it. A metric has the value that mean returns. Any other name is the user's own.
func ValuesAt(point model.Point, mean func(measure.Metric) float64) formula.Values {
	var constants []string
	if point.HasProtocol() {
		constants = point.ConstantNames()
	}
	return func(name string) float64 {
		if metric := measure.Metric(name); metric.Definition().Metric != "" {
			return mean(metric)
		}
		// A protocol may have a constant with the name of a parameter that it takes the place of, such as q.
		parameter, isParameter := model.ParamNamed(name)
		if isParameter && !slices.Contains(constants, name) {
			return parameter.Number(point)
		}
		return point.ValueOfName(name)
	}
}

// ReadAt evaluates both sides of the claim.
func (c Claim) ReadAt(values formula.Values) (Reading, error) {
	left, err := c.left.Evaluate(values)
	if err != nil {
		return Reading{Left: left}, err
	}
	right, err := c.right.Evaluate(values)
	return Reading{Left: left, Right: right}, err
}

// Applies reports whether the claim's condition is met. A claim with no condition always applies.
func (c Claim) Applies(values formula.Values) (bool, error) {
	if c.When == nil {
		return true, nil
	}
	truth, err := c.When.Evaluate(values)
	return truth == 1, err
}

// Steps returns how many steps of arithmetic it takes to evaluate the claim and its condition.
func (c Claim) Steps(values formula.Values) int {
	steps := c.Formula.Steps(values)
	if c.When != nil {
		steps += c.When.Steps(values)
	}
	return steps
}

// JudgeBetween judges a requirement, when all that is known of each of its metrics is the least and
// the most that it may be. The ends have their own allowance for doubt, so none is made for rounding:
// a limit of 0 means 0. An end that is NaN leaves the claim Undecided.
func (c Claim) JudgeBetween(point model.Point, ends map[measure.Metric][2]float64) Verdict {
	err, isKnown := c.ErrorBetween(point, ends)
	if !isKnown {
		return Undecided
	}
	criterion := c.Criterion()
	criterion.rounding = 0
	criterion.allowsEnds = !c.isStrict
	return criterion.Judge(err)
}

// ErrorBetween takes the claim's error at every combination of its metrics' ends, which bounds the error
// wherever the claim is monotonic in each metric. It reports false if the error has no value at one of them.
func (c Claim) ErrorBetween(point model.Point, ends map[measure.Metric][2]float64) (err Interval, isKnown bool) {
	err = Interval{Low: math.Inf(1), High: math.Inf(-1)}
	atCorner := map[measure.Metric]float64{}
	values := ValuesAt(point, func(metric measure.Metric) float64 { return atCorner[metric] })

	// Bit i of a corner's number picks the end of metric i.
	for corner := range 1 << len(c.Metrics) {
		for i, metric := range c.Metrics {
			end := ends[metric][corner>>i&1]
			if math.IsNaN(end) {
				return Interval{}, false
			}
			atCorner[metric] = min(end, math.MaxFloat32) // A side must have a finite value.
		}
		reading, failure := c.ReadAt(values)
		if failure != nil {
			return Interval{}, false
		}
		err.Low = min(err.Low, reading.Error())
		err.High = max(err.High, reading.Error())
	}
	return err, true
}
