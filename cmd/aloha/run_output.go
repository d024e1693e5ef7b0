package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/verify/estimate"
)

// networkJSON holds as null an unlimited cutoff, buffer or retry limit, and a q or
// window that was left out.
type networkJSON struct {
	Nodes      int      `json:"nodes"`
	Load       float64  `json:"load"`
	Q          *float64 `json:"q"`
	Cutoff     *int     `json:"cutoff"`
	Q0         float64  `json:"q0"`
	Buffer     *int     `json:"buffer"`
	RetryLimit *int     `json:"retry_limit"`
	Window     *int     `json:"window"`
	Channels   int      `json:"channels"`
	Wait       int      `json:"wait"`
}

// nullUnless returns a value that JSON holds as null if it is not present.
func nullUnless[T any](present bool, value T) *T {
	if !present {
		return nil
	}
	return &value
}

func newNetwork(n fastsim.Network) networkJSON {
	return networkJSON{
		n.Nodes, n.Load, nullUnless(n.Q != 0, n.Q), nullUnless(n.Cutoff != fastsim.Infinite, n.Cutoff), cmp.Or(n.Q0, 1),
		nullUnless(n.Buffer > 0, n.Buffer), nullUnless(n.MaxAttempts > 0, n.MaxAttempts-1),
		nullUnless(n.ContentionWindow > 0, n.ContentionWindow), max(1, n.Channels), n.Wait,
	}
}

type configJSON struct {
	networkJSON
	Start         string `json:"start"`
	Warmup        int64  `json:"warmup"`
	Slots         int64  `json:"slots"`
	Replications  int    `json:"replications"`
	Seed          uint64 `json:"seed"`
	EngineVersion int    `json:"engine_version"`
}

type metricJSON struct {
	Mean       show.Number `json:"mean"`
	StdErr     show.Number `json:"stderr"`
	Low        show.Number `json:"low"`
	High       show.Number `json:"high"`
	Drifts     bool        `json:"drifts"`
	Unreliable bool        `json:"unreliable"`
}

func newMetric(i estimate.Interval) metricJSON {
	return metricJSON{show.Number(i.Mean), show.Number(i.StdErr), show.Number(i.Low), show.Number(i.High), i.Drifts, i.Unreliable}
}

// stateJSON is what a run says of its network as a whole.
type stateJSON struct {
	Answer     string                         `json:"answer"`
	Stationary *bool                          `json:"stationary"`
	State      estimate.State                 `json:"state"`
	Recovers   *bool                          `json:"recovers"`
	Collapsed  int                            `json:"collapsed_replications"`
	Backlogged map[estimate.Metric]metricJSON `json:"backlogged"`
	Collapse   *string                        `json:"collapse_command"`
}

func newState(s estimate.Summary) stateJSON {
	state := stateJSON{
		s.Answer(), nullUnless(s.State != estimate.Unjudged, s.State == estimate.Stationary), s.State,
		s.Recovers, s.Collapsed, map[estimate.Metric]metricJSON{}, collapseCommand(s.Config.Network, s.SlotTime, s.Recovers),
	}
	for metric, interval := range s.Backlogged {
		state.Backlogged[metric] = newMetric(interval)
	}
	return state
}

type runJSON struct {
	Config configJSON `json:"config"`
	stateJSON
	Estimator     estimate.Estimator             `json:"estimator"`
	BacklogGrowth show.Number                    `json:"backlog_growth"`
	Metrics       map[estimate.Metric]metricJSON `json:"metrics"`

	config      fastsim.Config
	slotSeconds float64
}

func newRun(s estimate.Summary) runJSON {
	c := s.Config
	run := runJSON{
		configJSON{newNetwork(c.Network), c.Start.String(), c.Warmup, c.Slots, s.Replications, c.Seed, fastsim.EngineVersion},
		newState(s), s.Estimator, show.Number(s.Growth), map[estimate.Metric]metricJSON{}, c, s.SlotTime.Seconds(),
	}
	for _, metric := range estimate.Metrics() {
		if interval, err := s.Metric(metric); err == nil {
			run.Metrics[metric] = newMetric(interval)
		}
	}
	return run
}

func (r runJSON) writeText(p *page) {
	p.say("%s", r.Answer)
	p.offerCollapse(r.Collapse)
	p.line("")
	r.writeMetrics(p)
}

func (r runJSON) writeMetrics(p *page) {
	c := r.config
	p.say("%s: %s", label.Point(c), r.State)
	p.say("%d × (%s warm-up + %s measured slots), seed %d, %s means", r.Config.Replications, show.Count(c.Warmup), show.Count(c.Slots), c.Seed, r.Estimator)
	p.row("metric", "mean", "95% interval")
	for _, metric := range estimate.Metrics() {
		m, measured := r.Metrics[metric]
		// A note says why a metric has no value.
		if !measured || math.IsNaN(float64(m.Mean)) || metric == estimate.LossFraction && c.Buffer == 0 && c.MaxAttempts == 0 {
			continue
		}
		p.row(m.row(metric, r.slotSeconds)...)
	}
}

// row gives a metric that is in slots as a time if it can, with the slots where a caveat leaves room.
func (m metricJSON) row(metric estimate.Metric, slotSeconds float64) []string {
	if slotSeconds == 0 || !param.IsTime(metric) {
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
