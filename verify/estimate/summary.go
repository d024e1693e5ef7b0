package estimate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
)

// alpha is the chance that an Interval misses.
const alpha = 0.05

// Interval is a metric's value with its 95% confidence interval. An undefined
// metric is NaN throughout, and a single replication has only a Mean.
type Interval struct {
	Mean, StdErr, Low, High float64
	// Drifts means that the metric was changing, so Mean is an average over
	// this horizon and not a steady state.
	Drifts bool
	// Unreliable means that the interval cannot be trusted to cover, because of
	// heavy tails or too few events.
	Unreliable bool
}

// Summary is what the replications of one configuration show.
type Summary struct {
	// Metrics holds NaN for a metric that [Simulate] did not measure. [Summarize]
	// leaves such a metric out, and a map reads that as 0, so prefer [Summary.Metric].
	Metrics  map[Metric]Interval
	State    State
	Growth   float64  // the backlog's change per slot, over the last half of the run
	Warnings []string // whole sentences that explain each flag and each NaN

	Estimator Estimator // the one that was used

	Recovery
	// Collapsed counts the replications that ended collapsed. If others did not,
	// the State is Split, and the Metrics are those of the others.
	Collapsed int

	Config       fastsim.Config // with the lengths that were used
	Replications int
	SlotTime     time.Duration // zero unless [Summary.WithSlotTime] gave one
}

// Metric returns a metric's interval. One that was not measured is an error,
// and NaN throughout.
func (s Summary) Metric(metric Metric) (Interval, error) {
	switch at := slices.Index(Metrics(), metric); {
	case at < 0:
		return undefined(), fmt.Errorf("metric %q is not one of %v", metric, Metrics())
	case definitions[at].lacks(s.Config) != "":
		return undefined(), fmt.Errorf("%s was not measured: it needs Observe.%s", metric, definitions[at].lacks(s.Config))
	}
	if interval, ok := s.Metrics[metric]; ok {
		return interval, nil
	}
	return undefined(), fmt.Errorf("the summary has no %s", metric)
}

// Summarize pools the counts that fastsim.Run returned for config. Drift can be
// judged only if config has at least four Windows. Whether the network recovers
// is filled in only where a formula gives it; see [Summary.TestRecovery].
//
// The estimates are [Controlled] if config has Observe.Controls and the run allows it.
func Summarize(config fastsim.Config, counts []fastsim.Counts) (Summary, error) {
	if err := cmp.Or(validateSteady(config), checkLengths(config, counts)); err != nil {
		return Summary{}, err
	}
	s := summarize(config, counts)
	s.control(counts)
	return s.withExactRecovery(), nil
}

func validateSteady(config fastsim.Config) error {
	if config.IsBurst() {
		return errors.New("a burst has no steady state; use SimulateBurst or SummarizeBurst")
	}
	return config.Validate()
}

func checkLengths(config fastsim.Config, counts []fastsim.Counts) error {
	if len(counts) == 0 {
		return errors.New("there are no replications to summarize")
	}
	for i, c := range counts {
		if c.Slots != config.Slots || len(c.Windows) != config.Windows {
			return fmt.Errorf("replication %d has %d slots in %d windows, but the configuration has %d in %d",
				i, c.Slots, len(c.Windows), config.Slots, config.Windows)
		}
	}
	return nil
}

func summarize(config fastsim.Config, counts []fastsim.Counts) Summary {
	s := Summary{Config: config, Replications: len(counts)}
	config, counts = coarsen(config, counts, reportedWindows)
	s.measure(config, s.setApartCollapses(config, counts))
	return s
}

// measure gives plain means of the replications that are kept, or of groups of them.
func (s *Summary) measure(config fastsim.Config, counts []fastsim.Counts) {
	s.Metrics, s.Estimator = map[Metric]Interval{}, Plain
	totals := totalsOf(counts)
	for _, d := range definitions {
		switch {
		case d.lacks(config) != "":
		case d.queueing && config.Start.Saturated:
			s.Metrics[d.metric] = undefined()
		case d.metric == Fairness:
			s.Metrics[d.metric] = d.bounded(fairness(counts), config.Network)
		case d.ratio == nil:
			s.Metrics[d.metric] = percentile(counts, d.percentile)
		default:
			s.Metrics[d.metric] = d.bounded(infer.Ratio(d.rows(totals, config.Network)), config.Network)
		}
	}
	s.explainGaps(config, len(counts))
	if slices.ContainsFunc(totals, lacksCollisions) {
		s.Metrics[IdleFraction], s.Metrics[CollisionFraction] = undefined(), undefined()
		s.warn("There is no idle_fraction or collision_fraction: some replications have no count of collisions.")
	}
	s.judgeDrift(config, counts)
	s.judgeReliability(config, join(totals), len(counts))
	s.dropUnsupportedDelay(join(totals))
	if s.Metrics[AttemptRate].Drifts || s.Metrics[SuccessProb].Drifts || s.Metrics[Throughput].Drifts {
		s.mark(setDrifts, IdleFraction, CollisionFraction, Fairness)
	}
	s.explainDrift()
}

// kept returns how many replications the metrics come from.
func (s Summary) kept() int {
	if s.State == Split {
		return s.Replications - s.Collapsed
	}
	return s.Replications
}

func undefined() Interval {
	return Interval{Mean: math.NaN(), StdErr: math.NaN(), Low: math.NaN(), High: math.NaN()}
}

func bounded(e infer.Estimate, ceiling float64) Interval {
	if math.IsNaN(e.Mean) || math.IsInf(e.Mean, 0) {
		return undefined()
	}
	half := e.HalfWidth(alpha)
	return Interval{Mean: e.Mean, StdErr: e.StdErr, Low: max(0, e.Mean-half), High: min(ceiling, e.Mean+half)}
}

func (s *Summary) explainGaps(config fastsim.Config, replications int) {
	missing := func(undefinedHere bool) string {
		return s.names(func(d definition, i Interval) bool {
			return math.IsNaN(i.Mean) && undefinedHere == (d.queueing && config.Start.Saturated)
		})
	}
	if names := missing(true); names != "" {
		s.warn(fmt.Sprintf("There is no %s: a saturated network has no backlog or delay.", names))
	}
	if names := missing(false); names != "" {
		s.warn(fmt.Sprintf("There is no %s: no packet was sent, delivered or received to measure on.", names))
	}
	if replications == 1 {
		s.warn("A single replication gives means only; intervals need two or more.")
	} else if sparse := s.names(func(_ definition, i Interval) bool { return !math.IsNaN(i.Mean) && math.IsNaN(i.StdErr) }); sparse != "" {
		s.warn(fmt.Sprintf("No interval for %s: only one replication saw the events counted.", sparse))
	}
}

func (s *Summary) warn(sentence string) { s.Warnings = append(s.Warnings, sentence) }

// names lists the metrics whose interval matches.
func (s *Summary) names(match func(definition, Interval) bool) string {
	var names []string
	for _, d := range definitions {
		if interval, ok := s.Metrics[d.metric]; ok && match(d, interval) {
			names = append(names, string(d.metric))
		}
	}
	return strings.Join(names, ", ")
}

func (s *Summary) mark(change func(*Interval), metrics ...Metric) {
	mark(s.Metrics, change, metrics...)
}

// mark changes the flags of those metrics that have a value.
func mark(intervals map[Metric]Interval, change func(*Interval), metrics ...Metric) {
	for _, metric := range metrics {
		if interval, ok := intervals[metric]; ok && !math.IsNaN(interval.Mean) {
			change(&interval)
			intervals[metric] = interval
		}
	}
}
