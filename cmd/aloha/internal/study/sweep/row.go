package sweep

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/store"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/answer/predict"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/verify/estimate"
)

// The prefixes of the columns that hold predictions, and the columns that say
// whether a model's can be trusted.
const (
	PaperPrefix          = "paper_"
	RefinedPrefix        = "refined_"
	InRangeColumn        = "refined_in_range"
	BianchiPrefix        = "bianchi_"
	BianchiInRangeColumn = "bianchi_in_range"
)

// SlotSecondsColumn is there if the study has a slot time.
const SlotSecondsColumn = "slot_seconds"

// concern is the chief reason not to take a row's numbers at face value. Its text
// completes "N of M points".
type concern string

const (
	neverRecovers concern = "do not recover from a backlog; the collapse_command column has the aloha collapse command for each"
	unsteady      concern = "were not stationary; see the state column"
	undrained     concern = "did not drain; see the state and packets_left columns"
	untested      concern = "were stored without a test of recovery; raising replications adds one"
)

// row keeps each cell beside its column's name, so that they cannot part.
type row struct {
	columns, cells []string
	concern        concern
}

func (r *row) text(column, cell string) {
	r.columns, r.cells = append(r.columns, column), append(r.cells, cell)
}

func (r *row) number(column string, value float64) { r.text(column, param.Cell(value)) }

func (r *row) truth(column string, value, known bool) {
	if !known {
		r.text(column, "")
		return
	}
	r.text(column, strconv.FormatBool(value))
}

func (r *row) addEngines(work store.Work, replications int) {
	r.text("engine_versions", strings.Trim(fmt.Sprint(work.EngineVersions(replications)), "[]"))
}

func newSteadyRow(folder store.Folder, request param.Request, work store.Work) (row, error) {
	summary, err := summarize(folder, request, work)
	if err != nil {
		return row{}, err
	}
	if work.TestedAt > 0 {
		summary = summary.WithRecovery(work.Recovery)
	}
	prediction, err := predict.For(request.Network)

	var r row
	r.addParams(request, false)
	r.text("warmup", strconv.FormatInt(work.Config.Warmup, 10))
	r.text("slots", strconv.FormatInt(work.Config.Slots, 10))
	r.text("replications", strconv.Itoa(request.Replications))
	r.text("seed", strconv.FormatUint(request.Seed, 10))
	r.addSummary(summary)
	r.addPrediction(prediction)
	// Later columns go last, for readers that count them.
	r.truth(InRangeColumn, prediction.Refined.InRange, !math.IsNaN(prediction.Refined.MeanDelay))
	r.addRecovery(summary.WithSlotTime(request.Slot()), work.TestedAt > 0)
	r.text("estimator", string(summary.Estimator))
	r.addEngines(work, request.Replications)
	r.addParams(request, true)
	for _, metric := range laterMetrics {
		r.addMetric(summary.Metrics, metric)
	}
	r.addBianchi(request.Config, prediction)
	if request.ByRate {
		r.text(param.Rate.Column(), param.Rate.Get(request.Config))
	}
	return r, err
}

// laterMetrics have no columns in format 1.
var laterMetrics = []estimate.Metric{estimate.IdleFraction, estimate.CollisionFraction, estimate.Fairness}

func (r *row) addParams(request param.Request, later bool) {
	for _, p := range param.Point {
		if p.Later == later {
			r.text(p.Column(), p.Get(request.Config))
		}
	}
}

func (r *row) addMetric(metrics map[estimate.Metric]estimate.Interval, metric estimate.Metric) {
	if interval, measured := metrics[metric]; measured {
		name := string(metric)
		r.number(name, interval.Mean)
		r.number(name+"_stderr", interval.StdErr)
		r.number(name+"_low", interval.Low)
		r.number(name+"_high", interval.High)
	}
}

// addBianchi predicts only a saturated run, which is what that model describes.
func (r *row) addBianchi(config fastsim.Config, p predict.Prediction) {
	if !config.Start.Saturated {
		p.Bianchi = nil
	}
	for _, metric := range []estimate.Metric{estimate.SuccessProb, estimate.AttemptRate, estimate.Throughput} {
		r.number(BianchiPrefix+string(metric), steadyDigits(p.ByBianchi().Of(string(metric))))
	}
	r.truth(BianchiInRangeColumn, p.Bianchi != nil && p.Bianchi.InRange, p.Bianchi != nil)
}

func (r *row) addSummary(summary estimate.Summary) {
	var drifting, unreliable []string
	for _, metric := range estimate.Metrics() {
		if !slices.Contains(laterMetrics, metric) {
			r.addMetric(summary.Metrics, metric)
		}
		name, interval := string(metric), summary.Metrics[metric]
		if interval.Drifts {
			drifting = append(drifting, name)
		}
		if interval.Unreliable {
			unreliable = append(unreliable, name)
		}
	}
	r.truth("stationary", summary.State == estimate.Stationary, summary.State != estimate.Unjudged)
	r.text("state", string(summary.State))
	r.text("drifting", strings.Join(drifting, " "))
	r.text("unreliable", strings.Join(unreliable, " "))
}

func (r *row) addRecovery(summary estimate.Summary, tested bool) {
	stuck := summary.Recovers != nil && !*summary.Recovers
	r.truth("recovers", !stuck, summary.Recovers != nil)
	r.text("collapsed_replications", strconv.Itoa(summary.Collapsed))
	throughput := math.NaN()
	if backlogged, seen := summary.Backlogged[estimate.Throughput]; seen {
		throughput = steadyDigits(backlogged.Mean)
	}
	r.number("backlogged_throughput", throughput)
	collapse := ""
	if stuck {
		collapse = param.CollapseCommand(summary.Config.Network, summary.SlotTime)
	}
	r.text("collapse_command", collapse)

	switch {
	case stuck:
		r.concern = neverRecovers
	case summary.State != estimate.Stationary && summary.State != estimate.Unjudged:
		r.concern = unsteady
	case summary.Recovers == nil && !tested && !summary.Config.Start.Saturated:
		r.concern = untested
	}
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
