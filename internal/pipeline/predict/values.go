package predict

import (
	"math"

	"github.com/alohabench/alohabench/analytic"
)

// Value is a model's prediction of one metric, under the name that the metric has in all output.
type Value struct {
	Metric string
	Value  float64
}

// Values lists what one model predicts, in the order of printing.
type Values []Value

// Of returns the prediction of a metric, or NaN if the model makes none.
func (values Values) Of(metric string) float64 {
	for _, value := range values {
		if value.Metric == metric {
			return value.Value
		}
	}
	return math.NaN()
}

// ByPaper returns the paper's predictions. The success probability is the desired point p_L in the
// paper's stable regions, and also where q is too low to serve the load. Elsewhere it is the
// undesired point p_A.
func (p Prediction) ByPaper() Values {
	paper := p.Paper
	stable := paper.Region == analytic.Absolute || paper.Region == analytic.Asymptotic
	qIsTooLow := paper.Region == analytic.Unstable && paper.OfferedLoad > 1 && !math.IsInf(paper.OfferedLoad, 1)

	success := paper.PA
	if stable || qIsTooLow {
		success = paper.PL
	}
	busy := math.NaN()
	if stable {
		busy = paper.OfferedLoad
	}
	return Values{
		{Metric: "success_prob", Value: success},
		{Metric: "attempt_rate", Value: math.Abs(math.Log(success))}, // p = e^−G, and Abs avoids −0.
		{Metric: "throughput", Value: paper.Throughput},
		{Metric: "busy_fraction", Value: busy},
	}
}

// ByRefined returns the refined model's predictions.
func (p Prediction) ByRefined() Values {
	return Values{
		{Metric: "success_prob", Value: p.Refined.SuccessProb},
		{Metric: "attempt_rate", Value: p.Refined.AttemptRate},
		{Metric: "busy_fraction", Value: p.Refined.BusyFraction},
		{Metric: "mean_backlog", Value: p.Refined.MeanBacklog},
		{Metric: "mean_delay", Value: p.Refined.MeanDelay},
	}
}

// ByBianchi returns the predictions of Bianchi's model for the saturated network, or nil if it makes none.
func (p Prediction) ByBianchi() Values {
	if p.Bianchi == nil {
		return nil
	}
	return Values{
		{Metric: "success_prob", Value: p.Bianchi.SuccessProb},
		{Metric: "attempt_rate", Value: p.Bianchi.AttemptRate},
		{Metric: "throughput", Value: p.Bianchi.Throughput},
	}
}
