// Package measure declares each metric once, and holds their intervals. Tables, JSON,
// columns, axes, controlled fits and tests of drift all follow from [Definitions].
package measure

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Metric names a measured quantity, as JSON and CSV output spell it.
type Metric string

// Package estimate documents the metrics.
const (
	SuccessProb       Metric = "success_prob"
	AttemptRate       Metric = "attempt_rate"
	Throughput        Metric = "throughput"
	BusyFraction      Metric = "busy_fraction"
	MeanBacklog       Metric = "mean_backlog"
	DeliveredFraction Metric = "delivered_fraction"
	DrainTime         Metric = "drain_time"
	MeanAttempts      Metric = "mean_attempts"
	MeanDelay         Metric = "mean_delay"
	DelayP50          Metric = "delay_p50"
	DelayP90          Metric = "delay_p90"
	DelayP99          Metric = "delay_p99"
	LossFraction      Metric = "loss_fraction"
	IdleFraction      Metric = "idle_fraction"
	CollisionFraction Metric = "collision_fraction"
	Fairness          Metric = "fairness"
	AttemptsPerPacket Metric = "attempts_per_packet"
	OnTimeFraction    Metric = "on_time_fraction"
	UnheardNodes      Metric = "unheard_nodes"
	BitsPerSecond     Metric = "bits_per_second"
)

// Sums is the counts of a window, a replication, or a group of replications.
type Sums struct {
	fastsim.Tally
	DeliveredAttempts, Unused float64
	Nodes, Channels           float64
	Backlogged                bool // the run began with packets that did not arrive in it
}

// Definition gives a metric as a ratio of two counts, a percentile of delay, or the mean of a
// value of each replication. With none of them, it follows from the other metrics.
type Definition struct {
	Metric     Metric
	Label      string     // for an axis; a time has no unit yet
	Meaning    string     // for the manual
	Only       model.Kind // zero if every kind has it
	Since      int        // the first result format with columns for it
	Ratio      func(Sums) (above, below float64)
	Percentile float64
	Each       func(fastsim.Counts) (value float64, has bool)
	Class      string // the key of the class that it is of, if it is not the whole network's
	// Needs, if not nil, says whether a class has it in a run of some slots. A network has it if its classes do.
	Needs      func(c model.Class, slots int64) bool
	OfChannels bool // no class has its own

	Share    bool // it is at most 1
	InSlots  bool // it is a time
	Queueing bool // it is undefined when the network is saturated
	// Incidental means that it is reported, and has no say in a run's lengths or its state.
	Incidental bool
}

// Definitions lists every metric, in the order in which they are printed.
var Definitions = []Definition{
	{Metric: SuccessProb, Label: "success probability p", Meaning: "p: successes ÷ attempts",
		Only: model.Steady, Since: 1, Share: true,
		Ratio: func(s Sums) (float64, float64) { return float64(s.Successes), s.Attempts }},
	{Metric: AttemptRate, Label: "attempts per slot G", Meaning: "G: attempts ÷ slots",
		Only: model.Steady, Since: 1,
		Ratio: func(s Sums) (float64, float64) { return s.Attempts, float64(s.Slots) }},
	{Metric: Throughput, Label: "throughput (packets per slot)", Meaning: "successes ÷ slots",
		Only: model.Steady, Since: 1,
		Ratio: func(s Sums) (float64, float64) { return float64(s.Successes), float64(s.Slots) }},
	{Metric: BusyFraction, Label: "share of busy nodes ρ", Meaning: "ρ: the share of (node, slot) pairs with a packet",
		Only: model.Steady, Since: 1, Share: true,
		Ratio: func(s Sums) (float64, float64) { return s.BusySlots, s.Nodes * float64(s.Slots) }},
	{Metric: MeanBacklog, Label: "mean backlog (packets)", Meaning: "packets in the network, averaged over slots",
		Only: model.Steady, Since: 1, Queueing: true,
		Ratio: func(s Sums) (float64, float64) { return s.PacketSlots, float64(s.Slots) }},
	{Metric: DeliveredFraction, Label: "share of packets delivered", Meaning: "delivered ÷ nodes",
		Only: model.Bursts, Since: 2, Share: true,
		Ratio: func(s Sums) (float64, float64) { return float64(s.Successes), float64(s.Arrivals) }},
	{Metric: DrainTime, Label: "time to drain", Meaning: "slots until the last packet is delivered or dropped",
		Only: model.Bursts, Since: 2, InSlots: true,
		Ratio: func(s Sums) (float64, float64) { return float64(s.Slots) - s.Unused, float64(s.Arrivals) / s.Nodes }},
	{Metric: MeanAttempts, Label: "attempts per delivered packet", Meaning: "attempts of a delivered packet",
		Only: model.Bursts, Since: 2,
		Ratio: func(s Sums) (float64, float64) { return s.DeliveredAttempts, float64(s.Successes) }},
	{Metric: MeanDelay, Label: "mean delay", Meaning: "of delivered packets: departure slot − arrival slot + 1",
		Since: 1, InSlots: true, Queueing: true,
		Ratio: func(s Sums) (float64, float64) { return s.DelaySum, float64(s.Successes) }},
	{Metric: DelayP50, Label: "median delay", Meaning: "its median, with `--delays`: exact below 256 slots, and within 0.8% above",
		Since: 1, InSlots: true, Queueing: true, Percentile: 0.5},
	{Metric: DelayP90, Label: "90th percentile of delay", Meaning: "its 90th percentile",
		Since: 1, InSlots: true, Queueing: true, Percentile: 0.9},
	{Metric: DelayP99, Label: "99th percentile of delay", Meaning: "its 99th percentile",
		Since: 1, InSlots: true, Queueing: true, Percentile: 0.99},
	{Metric: LossFraction, Label: "share of packets lost", Meaning: "lost ÷ arrived; from a backlog, ÷ departed if more departed",
		Only: model.Steady, Since: 1, Share: true,
		Ratio: func(s Sums) (float64, float64) {
			if s.Backlogged {
				// What left may far exceed what came.
				return float64(s.Losses), float64(max(s.Arrivals, s.Successes+s.Losses))
			}
			return float64(s.Losses), float64(s.Arrivals)
		}},
	{Metric: IdleFraction, Label: "share of idle slots", Meaning: "the share of (slot, channel) pairs with no sender",
		Only: model.Steady, Since: 2, Share: true, Incidental: true, OfChannels: true, Needs: hasSlots,
		Ratio: func(s Sums) (float64, float64) {
			pairs := s.Channels * float64(s.Slots)
			return pairs - Lone(s.Tally) - float64(s.Collisions), pairs
		}},
	{Metric: CollisionFraction, Label: "share of slots with a collision", Meaning: "that with two or more, whatever the receiver hears",
		Only: model.Steady, Since: 2, Share: true, Incidental: true, OfChannels: true, Needs: hasSlots,
		Ratio: func(s Sums) (float64, float64) { return float64(s.Collisions), s.Channels * float64(s.Slots) }},
	{Metric: Fairness, Label: "Jain's index of fairness", Meaning: "with `--fairness`, Jain's index of the nodes' successes",
		Only: model.Steady, Since: 2, Share: true, Incidental: true,
		Each: func(c fastsim.Counts) (float64, bool) { return c.Fairness, c.Fairness > 0 }}, // one with no success has none
	{Metric: AttemptsPerPacket, Label: "attempts per packet", Meaning: "attempts ÷ packets delivered or lost, which is what a battery pays",
		Since: 3, Incidental: true,
		Ratio: func(s Sums) (float64, float64) { return s.Attempts, float64(s.Successes + s.Losses) }},
	{Metric: OnTimeFraction, Label: "share of packets on time", Meaning: "packets delivered within `--deadline` ÷ packets delivered or lost",
		Since: 3, Share: true, Queueing: true, Incidental: true,
		Needs: func(c model.Class, _ int64) bool { return c.Deadline > 0 },
		Ratio: func(s Sums) (float64, float64) { return float64(s.Successes - s.Late), float64(s.Successes + s.Losses) }},
	{Metric: UnheardNodes, Label: "nodes that lose every packet", Meaning: "nodes with timers that had no success",
		Only: model.Steady, Since: 3, Incidental: true,
		Needs: func(c model.Class, slots int64) bool {
			return c.CanStarve() && float64(slots) >= FewestPeriods*c.Period()
		},
		Each: func(c fastsim.Counts) (float64, bool) { return c.Unheard, true }},
	{Metric: BitsPerSecond, Label: "throughput (bit/s)", Meaning: "throughput, with `--payload` and `--slot-time`",
		Only: model.Steady, Since: 3, Incidental: true,
		Needs: func(c model.Class, _ int64) bool { return c.Payload > 0 }},
}

func hasSlots(c model.Class, _ int64) bool { return c.Access == model.Slotted }

// FewestPeriods make it unlikely that a node loses every packet by chance alone.
const FewestPeriods = 8

// Measured reports whether a run's counts give the metric.
func (d Definition) Measured(config fastsim.Config, m model.Model) bool {
	if d.Lacks(config.Observe) != "" || d.OfChannels && m.Name != "" || d.Ratio == nil && d.Each == nil && d.Percentile == 0 {
		return false
	}
	has := func(c model.Class) bool { return d.Needs == nil || d.Needs(c, config.Slots) }
	// One that cannot starve adds no node, but any other class that lacks a metric would distort the whole's.
	return m.Any(has) && m.All(func(c model.Class) bool { return has(c) || d.Metric == UnheardNodes && !c.CanStarve() })
}

// Of returns the definitions of one kind of point.
func Of(kind model.Kind) []Definition {
	return slices.DeleteFunc(slices.Clone(Definitions), func(d Definition) bool { return d.Only != 0 && d.Only&kind == 0 })
}

// Steady is those of steady traffic.
var Steady = Of(model.Steady)

// Names lists the metrics of some definitions, as any type of name.
func Names[Name ~string](definitions []Definition) (names []Name) {
	for _, d := range definitions {
		names = append(names, Name(d.Metric))
	}
	return names
}

// Definition is zero for a name that is no metric's.
func (m Metric) Definition() Definition {
	class, own := m.Split()
	switch at := slices.IndexFunc(Definitions, func(d Definition) bool { return d.Metric == own }); {
	case at < 0, class != "" && Definitions[at].OfChannels:
		return Definition{}
	case class != "":
		return Definitions[at].of(class)
	default:
		return Definitions[at]
	}
}

// Lacks names the field of Observe that the metric needs, if a run is without it.
func (d Definition) Lacks(observed fastsim.Observe) string {
	switch {
	case d.Percentile > 0 && !observed.Delays:
		return "Delays"
	case d.Metric.Own() == Fairness && !observed.Fairness:
		return "Fairness"
	}
	return ""
}

// With returns what a run must observe for the metric too.
func (d Definition) With(observed fastsim.Observe) fastsim.Observe {
	observed.Delays, observed.Fairness = observed.Delays || d.Percentile > 0, observed.Fairness || d.Metric.Own() == Fairness
	return observed
}

// Decides reports whether it is a ratio that a run waits for, and judges its state by.
func (d Definition) Decides() bool { return d.Ratio != nil && !d.Incidental }
