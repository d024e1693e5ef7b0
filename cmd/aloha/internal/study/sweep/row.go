package sweep

import (
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
	"github.com/alohabench/alohabench/internal/predict"
	"github.com/alohabench/alohabench/internal/show"
	"github.com/alohabench/alohabench/verify/estimate"
)

// The prefixes of the columns that hold predictions.
const (
	PaperPrefix   = "paper_"
	RefinedPrefix = "refined_"
)

// row keeps each cell beside its column's name, so that they cannot part.
type row struct {
	columns, cells []string
	drifting       bool
}

func (r *row) text(column, cell string) {
	r.columns, r.cells = append(r.columns, column), append(r.cells, cell)
}

func (r *row) number(column string, value float64) {
	if !show.Finite(value) {
		r.text(column, "")
		return
	}
	r.text(column, param.Format(value))
}

func newRow(request param.Request, work store.Work) (row, error) {
	summary, err := estimate.Summarize(work.Config, work.Counts[:request.Replications])
	if err != nil {
		return row{}, err
	}
	prediction, err := predict.For(request.Network)

	var r row
	for _, p := range param.Point {
		r.text(p.Column(), p.Get(request.Config))
	}
	r.text("warmup", strconv.FormatInt(work.Config.Warmup, 10))
	r.text("slots", strconv.FormatInt(work.Config.Slots, 10))
	r.text("replications", strconv.Itoa(request.Replications))
	r.text("seed", strconv.FormatUint(request.Seed, 10))
	r.addSummary(summary)
	r.addPrediction(prediction)
	return r, err
}

func (r *row) addSummary(summary estimate.Summary) {
	var drifting, unreliable []string
	for _, metric := range estimate.Metrics() {
		interval, measured := summary.Metrics[metric]
		if !measured {
			continue
		}
		name := string(metric)
		r.number(name, interval.Mean)
		r.number(name+"_stderr", interval.StdErr)
		r.number(name+"_low", interval.Low)
		r.number(name+"_high", interval.High)
		if interval.Drifts {
			drifting = append(drifting, name)
		}
		if interval.Unreliable {
			unreliable = append(unreliable, name)
		}
	}
	stationary := ""
	if summary.State != estimate.Unjudged {
		r.drifting = summary.State != estimate.Stationary
		stationary = strconv.FormatBool(!r.drifting)
	}
	r.text("stationary", stationary)
	r.text("state", string(summary.State))
	r.text("drifting", strings.Join(drifting, " "))
	r.text("unreliable", strings.Join(unreliable, " "))
}

func (r *row) addPrediction(p predict.Prediction) {
	r.text(PaperPrefix+"region", string(p.Paper.Region))
	for _, v := range p.ByPaper() {
		r.number(PaperPrefix+v.Metric, steadyDigits(v.Value))
	}
	for _, v := range p.ByRefined() {
		r.number(RefinedPrefix+v.Metric, steadyDigits(v.Value))
	}
	r.number("recovery_bound", steadyDigits(p.RecoveryBound))
}

// steadyDigits drops the last digits of a prediction, which differ between processors.
func steadyDigits(value float64) float64 { return show.Round(value, 10) }
