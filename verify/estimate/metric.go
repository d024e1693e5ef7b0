package estimate

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Metric names a measured quantity, as JSON and CSV output spell it.
type Metric string

// The metrics. A delay is a delivered packet's departure slot, less its arrival
// slot, plus one. Its percentiles need fastsim's Observe.Delays.
const (
	SuccessProb  Metric = "success_prob"  // p: successes ÷ attempts
	AttemptRate  Metric = "attempt_rate"  // G: attempts ÷ slots
	Throughput   Metric = "throughput"    // successes ÷ slots
	BusyFraction Metric = "busy_fraction" // ρ: the share of (node, slot) pairs with a packet
	MeanBacklog  Metric = "mean_backlog"  // packets in the network, averaged over slots
	MeanDelay    Metric = "mean_delay"
	DelayP50     Metric = "delay_p50"
	DelayP90     Metric = "delay_p90"
	DelayP99     Metric = "delay_p99"
	LossFraction Metric = "loss_fraction" // lost ÷ arrived
	// IdleFraction and CollisionFraction are the shares of (slot, channel) pairs with no
	// sender, and with two or more.
	IdleFraction      Metric = "idle_fraction"
	CollisionFraction Metric = "collision_fraction"
	// Fairness is Jain's index of the nodes' successes over the measured slots, so a longer
	// run raises it. It needs fastsim's Observe.Fairness.
	Fairness Metric = "fairness"
	// AttemptsPerPacket is attempts ÷ packets delivered or lost, which is what a battery pays.
	AttemptsPerPacket Metric = "attempts_per_packet"
	// OnTimeFraction is the packets delivered within the network's Deadline ÷ those delivered or lost.
	OnTimeFraction Metric = "on_time_fraction"
	// UnheardNodes is how many nodes with periodic traffic lose every packet, in a run of 8 periods or more.
	UnheardNodes Metric = "unheard_nodes"
	// BitsPerSecond needs the network's Payload, and [Summary.WithSlotTime].
	BitsPerSecond Metric = "bits_per_second"
)

// The metrics that only a burst has. It has MeanDelay, its percentiles, AttemptsPerPacket and OnTimeFraction too.
const (
	DeliveredFraction Metric = "delivered_fraction" // delivered ÷ nodes
	MeanAttempts      Metric = "mean_attempts"      // of delivered packets
	DrainTime         Metric = "drain_time"         // slots up to and including the one in which the last packet leaves
)

// Metrics lists every metric of steady traffic, in the order in which they are printed.
func Metrics() []Metric { return measure.Names[Metric](measure.Steady) }

// BurstMetrics lists the metrics of a burst, in the order in which they are printed.
func BurstMetrics() []Metric { return measure.Names[Metric](measure.Of(model.Bursts)) }

// Class is what a run shows of one of a network's classes.
type Class struct {
	Name    string
	Metrics map[Metric]Interval // all that the network has, but those of its channels
	State   State               // empty in a burst
	Growth  float64
}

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
