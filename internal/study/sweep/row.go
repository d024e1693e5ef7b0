package sweep

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/store"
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

// CollapsedPrefix begins the columns of a split point's other state.
const CollapsedPrefix = "collapsed_"

// SlotSecondsColumn is there if the study has a slot time.
const SlotSecondsColumn = "slot_seconds"

// concern is the chief reason not to take a row's numbers at face value. Its text
// completes "N of M points".
type concern string

const (
	neverRecovers    concern = "do not recover from a backlog; the collapse_command column has the aloha collapse command for each"
	unsteady         concern = "were not stationary; see the state column"
	undrained        concern = "did not drain; see the state and packets_left columns"
	untested         concern = "were stored without a test of recovery; raising replications adds one"
	undecided        concern = "are not known to recover from a backlog; the decide_command column has a command for each that is uncertain"
	testedInStep     concern = "were stored with an older and weaker test of recovery; raising replications renews it"
	splitSinceStored concern = "are split and were stored in format 1, whose table pooled all their replications; these means leave out the collapsed ones, which the collapsed_ columns describe"
)

// row keeps each cell beside its column's name, so that they cannot part.
type row struct {
	columns, cells []string
	concern        concern
	doubt          concern // about its recovery, which is counted whatever its chief concern
	revision       concern // why its means are not those that it was first given
}

func (r *row) text(column, cell string) {
	r.columns, r.cells = append(r.columns, column), append(r.cells, cell)
}

func (r *row) number(column string, value float64) { r.text(column, show.Cell(value)) }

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

// newRow gives each result format's columns after those of the one before, for readers that count them.
func newRow(folder store.Folder, request param.Request, work store.Work, origin row) (r row, err error) {
	s, err := request.Summarize(work.Plan(request.Replications), folder.Each(work))
	if err != nil {
		return r, err
	}
	if work.TestedAt > 0 {
		s = diagnose.WithRecovery(s, work.Recovery)
	}
	if s.Kind() == model.Bursts {
		r.addBurst(s, work)
	} else {
		err = r.addSteady(s, work, request.ByRate)
	}
	if request.SlotSeconds > 0 {
		r.number(SlotSecondsColumn, request.SlotSeconds)
	}
	r.columns, r.cells = append(r.columns, origin.columns...), append(r.cells, origin.cells...)
	r.text("verdict", string(s.Verdict()))
	for format := 3; format <= store.FormatVersion; format++ {
		r.addParams(s, format, format)
		r.addMetrics(s, format, format)
	}
	if s.Kind() == model.Steady {
		r.addCollapsed(s)
		r.text("decide_command", param.DecideCommand(s))
	}
	if !s.Config.Classes.IsEmpty() {
		r.addClasses(s, request.ByRate)
	}
	r.guardUsersText()
	return r, err
}

// addClasses gives each class columns of its own, such as alarms.mean_delay.
func (r *row) addClasses(s finding.Summary, byRate bool) {
	r.text(study.ClassesColumn, strings.Join(s.Model().Names(), "; "))
	r.text("worst_class", s.WorstFirst()[0].Name)
	for _, own := range s.Each() {
		var class row
		params := s.Kind().Params()
		if byRate {
			params = param.WithRate(params)
		}
		for _, p := range params {
			if !p.Shared {
				class.text(p.Column(), p.Get(model.PointOf(own.Config)))
			}
		}
		class.addMetrics(own, 1, store.FormatVersion)
		for i, column := range class.columns {
			r.text(model.Key(own.Name)+"."+column, class.cells[i])
		}
	}
}

// addCollapsed describes the replications that the metrics of a split point leave out.
func (r *row) addCollapsed(s finding.Summary) {
	for _, metric := range diagnose.EndedMetrics {
		value, split := s.Ended[metric]
		if !split {
			value = measure.Undefined()
		}
		r.number(CollapsedPrefix+string(metric), value.Mean)
	}
}

func (r *row) addSteady(s finding.Summary, work store.Work, byRate bool) error {
	prediction, err := predict.For(s.Config.Network)
	r.addParams(s, 1, 1)
	r.text("warmup", strconv.FormatInt(s.Config.Warmup, 10))
	r.text("slots", strconv.FormatInt(s.Config.Slots, 10))
	r.addRun(s)
	r.addMetrics(s, 1, 1)
	r.truth("stationary", s.State() == finding.Stationary, s.State() != finding.Unjudged)
	r.text("state", string(s.State()))
	r.text("drifting", measure.List(s.Metrics.Drifting(), " "))
	r.text("unreliable", measure.List(s.Metrics.Unreliable(), " "))
	r.addPrediction(prediction)

	r.truth(InRangeColumn, prediction.Refined.InRange, !math.IsNaN(prediction.Refined.MeanDelay))
	if r.addRecovery(s, work); s.Signs.Split && work.IsFormatOne() {
		r.revision = splitSinceStored
	}
	r.text("estimator", string(s.Estimator))
	r.addEngines(work, s.Replications)
	r.addParams(s, 2, 2)
	r.addMetrics(s, 2, 2)
	if r.addBianchi(s.Config, prediction); byRate {
		r.text(model.PerNode.Column(), model.PerNode.Get(model.PointOf(s.Config)))
	}
	return err
}

func (r *row) addBurst(s finding.Summary, work store.Work) {
	r.addParams(s, 1, 2)
	r.addRun(s)
	r.addMetrics(s, 1, 2)
	r.text("state", string(s.State()))
	r.text("unreliable", measure.List(s.Metrics.Unreliable(), " "))
	r.text("unfinished_replications", strconv.Itoa(s.Unfinished))
	r.number("packets_left", s.Left)
	if r.addEngines(work, s.Replications); s.Unfinished > 0 {
		r.concern = undrained
	}
}

func (r *row) addRun(s finding.Summary) {
	r.text("replications", strconv.Itoa(s.Replications))
	r.text("seed", strconv.FormatUint(s.Config.Seed, 10))
}

// addParams adds those that came with the formats from one to another.
func (r *row) addParams(s finding.Summary, from, to int) {
	for _, p := range s.Kind().Params() {
		if from <= p.Since && p.Since <= to {
			r.text(p.Column(), p.Common(model.PointOf(s.Config)))
		}
	}
}

func (r *row) addMetrics(s finding.Summary, from, to int) {
	for _, d := range measure.Of(s.Kind()) {
		// What some points of a study may lack has its columns in all.
		interval, measured := s.Metrics[d.Metric]
		if d.Since < from || d.Since > to || !measured && (d.Needs == nil || d.OfChannels && s.Name != "") {
			continue
		} else if !measured {
			interval = measure.Undefined()
		}
		name := string(d.Metric)
		r.number(name, interval.Mean)
		r.number(name+"_stderr", interval.StdErr)
		r.number(name+"_low", interval.Low)
		r.number(name+"_high", interval.High)
	}
}

// addBianchi predicts only a saturated run, which is what that model describes.
func (r *row) addBianchi(config fastsim.Config, p predict.Prediction) {
	if !model.Of(config).IsSaturated() {
		p.Bianchi = nil
	}
	for _, metric := range []measure.Metric{measure.SuccessProb, measure.AttemptRate, measure.Throughput} {
		r.number(BianchiPrefix+string(metric), steadyDigits(p.ByBianchi().Of(string(metric))))
	}
	r.truth(BianchiInRangeColumn, p.Bianchi != nil && p.Bianchi.InRange, p.Bianchi != nil)
}

func (r *row) addRecovery(summary finding.Summary, work store.Work) {
	stuck := summary.Stuck()
	r.truth("recovers", !stuck, summary.Recovers != nil)
	r.text("collapsed_replications", strconv.Itoa(summary.Collapsed))
	throughput := math.NaN()
	if backlogged, seen := summary.Backlogged[measure.Throughput]; seen {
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
	case summary.State() != finding.Stationary && summary.State() != finding.Unjudged:
		r.concern = unsteady
	}
	switch {
	case summary.Model().IsSaturated():
	case summary.Recovers == nil && work.TestedAt == 0:
		r.doubt = untested
	case summary.Recovers == nil:
		r.doubt = undecided
	case work.TestedInStep && !stuck:
		r.doubt = testedInStep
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
