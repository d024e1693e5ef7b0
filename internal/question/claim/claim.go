// Package claim reads a user's own claims: two formulas and a relation, with the conditions
// under which it should hold. Package trial tests them.
package claim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/param"
)

// DefaultMargin is the relative error within which an equality holds.
const DefaultMargin = 0.05

// Text is a claim as its user wrote it. Only the Formula is required.
type Text struct{ Name, Source, Formula, When, Margin, Expect string }

// Claim is one that can be tested.
type Claim struct {
	Name, Source string
	Formula      *formula.Formula
	When         *formula.Formula // nil if it has no conditions
	Margin       float64          // of an equality; 0 means that it is exact
	Expect       Verdict

	Metrics     []measure.Metric // of its formula
	WhenMetrics []measure.Metric

	left, right *formula.Formula
	side        float64 // the sign of the errors that an inequality forbids; 0 for an equality
}

// KeyError is a mistake under one key of a claim.
type KeyError struct {
	Key string
	Err error
}

func (e *KeyError) Error() string { return e.Key + ": " + e.Err.Error() }

func (e *KeyError) Unwrap() error { return e.Err }

// NewScope returns the names that the claims about one kind of point, with some classes, may use.
func NewScope(kind model.Kind, classes []string, slotSeconds float64, definitions []formula.Definition) (*formula.Scope, error) {
	scope := &formula.Scope{SlotSeconds: slotSeconds, Hints: map[string]string{}}
	for _, p := range param.WithRate(kind.Params()) {
		if p.IsNumber() {
			scope.Inputs = append(scope.Inputs, p.Column())
		}
		for i := 0; p.IsNumber() && !p.Shared && i < len(classes); i++ {
			scope.Inputs = append(scope.Inputs, p.Of(classes[i]).Column())
		}
	}
	scope.Inputs = append(scope.Inputs, measure.Names[string](measure.WithClasses(measure.Of(kind), classes...))...)
	has := map[model.Kind]string{model.Steady: "steady traffic", model.Bursts: "a burst"}[kind]
	for _, d := range measure.Definitions {
		scope.Hints[string(d.Metric)] = "is a metric that " + has + " does not have"
	}
	for _, p := range param.WithRate(model.Params) {
		if scope.Hints[p.Column()] = "is a parameter that " + has + " does not have"; !p.IsNumber() {
			scope.Hints[p.Column()] = "is not a number"
		}
	}
	for symbol, name := range map[string]string{
		"n": "nodes", "N": "nodes", "K": "cutoff", "W": "window", "λ": "rate", "lambda": "rate", "p": "success_prob", "G": "attempt_rate",
		"S": "throughput", "rho": "busy_fraction", "ρ": "busy_fraction", "delay": "mean_delay", "backlog": "mean_backlog", "loss": "loss_fraction",
	} {
		scope.Hints[symbol] = fmt.Sprintf("is not a known name; the nearest is %q, or define it by --let, or under [let] in a file", name)
	}
	return scope, scope.Define(definitions)
}

// Read checks a claim. An equality that names no margin has a given one. Errors are of type *KeyError.
func Read(scope *formula.Scope, text Text, margin float64) (c Claim, err error) {
	c = Claim{Name: oneLine(cmp.Or(text.Name, text.Formula)), Source: oneLine(text.Source), Margin: margin}
	for _, step := range []struct {
		key  string
		read func() error
	}{
		{"formula", func() error { return c.readFormula(scope, text.Formula) }},
		{"when", func() error { return c.readWhen(scope, text.When) }},
		{"margin", func() error { return c.readMargin(text.Margin) }},
		{"expect", func() error { return c.readExpect(text.Expect) }},
	} {
		if err := step.read(); err != nil {
			return c, &KeyError{step.key, err}
		}
	}
	return c, nil
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func (c *Claim) readFormula(scope *formula.Scope, text string) (err error) {
	const example = "as in success_prob = exp(-attempt_rate)"
	if strings.TrimSpace(text) == "" {
		return errors.New("a claim needs one, " + example)
	}
	if c.Formula, err = scope.Parse(text); err != nil {
		return err
	}
	var relation string
	c.left, c.right, relation, _ = c.Formula.Sides()
	c.Metrics, c.side = metricsOf(c.Formula), map[string]float64{"<=": 1, "<": 1, ">=": -1, ">": -1}[relation]
	switch {
	case relation != "=" && c.side == 0:
		return fmt.Errorf("%.80q needs two sides with one of =, <= or >= between them, %s", text, example)
	case c.Metrics == nil:
		return fmt.Errorf("%.80q names no metric, so there is nothing to measure", text)
	case c.side != 0:
		c.Margin = 0
	}
	return nil
}

func (c *Claim) readWhen(scope *formula.Scope, text string) (err error) {
	if text == "" {
		return nil
	}
	if c.When, err = scope.Parse(text); err != nil {
		return err
	} else if !c.When.IsCondition() {
		return fmt.Errorf("%.80q is a number, and not a condition such as load < 0.3", text)
	}
	c.WhenMetrics = metricsOf(c.When)
	return nil
}

func (c *Claim) readMargin(text string) (err error) {
	switch {
	case text == "":
	case c.side != 0:
		err = errors.New("only an equality has one; put any slack in the formula, as in 1.05*bound")
	default:
		if c.Margin, err = ReadMargin(text); err != nil {
			err = errors.New(strings.TrimPrefix(err.Error(), "margin "))
		}
	}
	return err
}

// ReadMargin reads a share below 1, or 0.
func ReadMargin(text string) (float64, error) {
	margin, err := input.Real("margin", text)
	if err != nil || margin < 0 || margin >= 1 {
		return 0, &input.Error{Field: "margin", Value: strconv.Quote(text), Reason: "not a share", Allowed: `below 1, such as 0.02 or "2%", or 0 for an exact formula`}
	}
	return margin, nil
}

func (c *Claim) readExpect(text string) error {
	c.Expect = Verdict(strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(cmp.Or(oneLine(text), string(Holds)))))
	if !slices.Contains([]Verdict{Holds, Fails, HoldsInPart}, c.Expect) {
		return fmt.Errorf(`%.40q is not "holds", "fails" or "holds_in_part"`, text)
	}
	return nil
}

func metricsOf(f *formula.Formula) (metrics []measure.Metric) {
	inputs, _ := f.Names()
	for _, name := range inputs {
		if metric := measure.Metric(name); metric.Definition().Metric != "" {
			metrics = append(metrics, metric)
		}
	}
	return metrics
}

// Observing returns what a run must observe for the claim too.
func (c Claim) Observing(observed fastsim.Observe) fastsim.Observe {
	for _, metric := range slices.Concat(c.Metrics, c.WhenMetrics) {
		observed = metric.Definition().With(observed)
	}
	return observed
}

// ValuesAt gives the names of a scope their values at a point, with some means.
func ValuesAt(point model.Point, mean func(measure.Metric) float64) formula.Values {
	return func(name string) float64 {
		p, isParam := model.Named(name)
		if !isParam {
			return mean(measure.Metric(name))
		}
		value, err := strconv.ParseFloat(p.Common(point), 64) // which reads inf too
		if err != nil {
			return math.NaN()
		}
		return value
	}
}
