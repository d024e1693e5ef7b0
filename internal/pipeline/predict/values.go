package predict

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
)

// Value is a model's prediction of one metric, under the name that the metric
// has in all output.
type Value struct {
	Metric string
	Value  float64
}

// Values lists what one model predicts, in the order of printing.
type Values []Value

// Of returns the prediction of a metric, or NaN if the model makes none.
func (values Values) Of(metric string) float64 {
	for _, v := range values {
		if v.Metric == metric {
			return v.Value
		}
	}
	return math.NaN()
}

// ByPaper returns the paper's predictions: at p_L in its stable regions and
// below q_l, and at p_A elsewhere.
func (p Prediction) ByPaper() Values {
	a := p.Paper
	success, busy := a.PA, math.NaN()
	switch {
	case a.Region == analytic.Absolute, a.Region == analytic.Asymptotic:
		success, busy = a.PL, a.OfferedLoad
	case a.Region == analytic.Unstable && a.OfferedLoad > 1 && !math.IsInf(a.OfferedLoad, 1):
		success = a.PL
	}
	return Values{{"success_prob", success}, {"attempt_rate", math.Abs(math.Log(success))}, {"throughput", a.Throughput}, {"busy_fraction", busy}}
}

// ByRefined returns the refined model's predictions.
func (p Prediction) ByRefined() Values {
	r := p.Refined
	return Values{
		{"success_prob", r.SuccessProb}, {"attempt_rate", r.AttemptRate}, {"busy_fraction", r.BusyFraction},
		{"mean_backlog", r.MeanBacklog}, {"mean_delay", r.MeanDelay},
	}
}

// ByBianchi returns that model's predictions for the saturated network, if it covers it.
func (p Prediction) ByBianchi() Values {
	if p.Bianchi == nil {
		return nil
	}
	return Values{{"success_prob", p.Bianchi.SuccessProb}, {"attempt_rate", p.Bianchi.AttemptRate}, {"throughput", p.Bianchi.Throughput}}
}
