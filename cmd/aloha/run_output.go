package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// nullUnless returns a value that JSON holds as null if it is not present.
func nullUnless[T any](present bool, value T) *T {
	if !present {
		return nil
	}
	return &value
}

// configJSON has some parameters of a point, and then the members of a struct that says how it was run.
type configJSON[Run any] struct {
	point  model.Point
	params []model.Param
	run    Run
}

func (c configJSON[Run]) MarshalJSON() ([]byte, error) {
	object := func(point model.Point, params []model.Param, last string) string {
		var members []string
		for _, p := range params {
			members = append(members, fmt.Sprintf("%q:%s", p.Column(), p.JSON(point)))
		}
		return "{" + strings.Join(append(members, last), ",") + "}"
	}
	var classes []string
	for _, m := range c.point.Members() {
		// A name has nothing that needs escaping.
		classes = append(classes, object(m.Point, slices.DeleteFunc(slices.Clone(c.params), func(p model.Param) bool { return p.Shared }), `"name":"`+m.Name+`"`))
	}
	run, err := json.Marshal(c.run)
	return show.JoinObjects([]byte(object(c.point, c.params, `"classes":[`+strings.Join(classes, ",")+"]")), run), err
}

type lengthsJSON struct {
	Warmup int64 `json:"warmup"`
	Slots  int64 `json:"slots"`
	streamsJSON
}

type streamsJSON struct {
	Replications  int    `json:"replications"`
	Seed          uint64 `json:"seed"`
	EngineVersion int    `json:"engine_version"`
}

func newStreams(s finding.Summary) streamsJSON {
	return streamsJSON{s.Replications, s.Config.Seed, fastsim.EngineVersion}
}

type metricJSON struct {
	Mean       show.Number `json:"mean"`
	StdErr     show.Number `json:"stderr"`
	Low        show.Number `json:"low"`
	High       show.Number `json:"high"`
	Drifts     bool        `json:"drifts"`
	Unreliable bool        `json:"unreliable"`
}

func newMetric(i measure.Interval) metricJSON {
	return metricJSON{show.Number(i.Mean), show.Number(i.StdErr), show.Number(i.Low), show.Number(i.High), i.Drifts, i.Unreliable}
}

// stateJSON is what a run says of its network as a whole.
type stateJSON struct {
	Answer     string                        `json:"answer"`
	Verdict    finding.Verdict               `json:"verdict"`
	Stationary *bool                         `json:"stationary"`
	State      finding.State                 `json:"state"`
	Recovers   *bool                         `json:"recovers"`
	Collapsed  int                           `json:"collapsed_replications"`
	Backlogged map[measure.Metric]metricJSON `json:"backlogged"`
	Collapse   *string                       `json:"collapse_command"`
	Decide     *string                       `json:"decide_command"`
	Comeback   *finding.Comeback             `json:"comeback"`
	Jams       *finding.Jams                 `json:"jams"`
	Ended      map[measure.Metric]metricJSON `json:"collapsed_metrics"`

	Tested *string `json:"backlogged_class"`

	obstacle finding.Obstacle
	timers   bool
}

// writeCommands ends an answer with the command that would take it further.
func (s stateJSON) writeCommands(p *page) {
	if s.timers {
		p.offer("For how long it would last under random traffic:", s.Collapse)
	} else {
		p.offerCollapse(s.Collapse)
	}
	if s.obstacle == finding.NoLastPhase {
		p.offer("A finite cutoff can be judged:", s.Decide)
	} else {
		p.offer("To decide it:", s.Decide)
	}
}

func newMetrics(set measure.Set) map[measure.Metric]metricJSON {
	metrics := map[measure.Metric]metricJSON{}
	for metric, interval := range set {
		metrics[metric] = newMetric(interval)
	}
	return metrics
}

func newState(s finding.Summary) stateJSON {
	decide := param.DecideCommand(s)
	return stateJSON{
		wording.Answer(s), s.Verdict(), nullUnless(s.State() != finding.Unjudged, s.State() == finding.Stationary), s.State(),
		s.Recovers, s.Collapsed, newMetrics(s.Backlogged), collapseCommand(s.Config.Network, s.SlotTime, s.Recovers),
		nullUnless(decide != "", decide), s.Comeback, s.Jams, newMetrics(s.Ended),
		nullUnless(s.Class != "", s.Class), finding.ObstacleTo(s.Model()), s.Model().HasTimers(),
	}
}

type runJSON struct {
	Config configJSON[lengthsJSON] `json:"config"`
	stateJSON
	Estimator     finding.Estimator             `json:"estimator"`
	BacklogGrowth show.Number                   `json:"backlog_growth"`
	Metrics       map[measure.Metric]metricJSON `json:"metrics"`
	Classes       []classJSON                   `json:"classes"`

	summary finding.Summary
}

func newRun(s finding.Summary) runJSON {
	config := configJSON[lengthsJSON]{model.PointOf(s.Config), model.Steady.Params(), lengthsJSON{s.Config.Warmup, s.Config.Slots, newStreams(s)}}
	return runJSON{config, newState(s), s.Estimator, show.Number(s.Growth), newMetrics(s.Metrics.Of("")), newClasses(s.Model().Names(), s.Metrics), s}
}

func (r runJSON) writeText(p *page) {
	p.say("%s", r.Answer)
	r.writeCommands(p)
	p.line("")
	r.writeMetrics(p)
}

func (r runJSON) writeMetrics(p *page) {
	c := r.summary.Config
	p.say("%s: %s", model.Label(c), r.State)
	p.say("%d × (%s warm-up + %s measured slots), seed %d, %s means", r.summary.Replications, show.Count(c.Warmup), show.Count(c.Slots), c.Seed, r.Estimator)
	p.metrics(r.summary)
}

// metrics writes a run's table. A note says why a metric has no value.
func (p *page) metrics(s finding.Summary) {
	if !s.Config.Classes.IsEmpty() {
		p.classMetrics(s)
		return
	}
	p.row("metric", "mean", "95% interval")
	for _, metric := range s.Metrics.Which(func(d measure.Definition, i measure.Interval) bool { return isShown(s, d, i) }) {
		p.row(newMetric(s.Metrics[metric]).row(metric.Definition(), s.SlotTime.Seconds())...)
	}
}

// row gives a metric that is in slots as a time if it can, with the slots where a caveat leaves room.
func (m metricJSON) row(d measure.Definition, slotSeconds float64) []string {
	metric := d.Metric
	if slotSeconds == 0 || !d.InSlots {
		return []string{string(metric), m.mean(), m.interval()}
	}
	slots := show.Value(float64(m.Mean))
	unit, size := show.Unit(float64(m.Mean) * slotSeconds)
	scale := show.Number(slotSeconds / size)
	m.Mean, m.Low, m.High = m.Mean*scale, m.Low*scale, m.High*scale
	if m.caveat() != "" {
		return []string{string(metric), m.Mean.String() + " " + unit, m.interval()}
	}
	return []string{string(metric), m.Mean.String() + " " + unit, fmt.Sprintf("%-20s  %s slots", m.briefInterval(), slots)}
}

func (m metricJSON) briefInterval() string {
	if math.IsNaN(float64(m.Low)) {
		return "-"
	}
	return fmt.Sprintf("[%v, %v]", m.Low, m.High)
}

func (m metricJSON) mean() string {
	if m.caveat() != "" {
		return m.Mean.String() // as briefly as its interval
	}
	return show.Resolved(float64(m.Mean), float64(m.High-m.Low))
}

// bounds gives an interval that has a caveat no more than the usual digits.
func (m metricJSON) bounds() string {
	if m.caveat() != "" {
		return m.briefInterval()
	}
	return show.Interval(float64(m.Low), float64(m.High))
}

// interval ends a row, so that a long one widens no other.
func (m metricJSON) interval() string { return fmt.Sprintf("%-20s  %s", m.bounds(), m.caveat()) }

func (m metricJSON) caveat() string {
	switch {
	case m.Drifts:
		return "no steady state"
	case m.Unreliable:
		return "unreliable"
	}
	return ""
}
