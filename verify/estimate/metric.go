package estimate

import (
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Metric is a string that names a measured quantity, as JSON and CSV output spell it.
type Metric = measure.Metric

// The metrics of steady traffic. A delay is a delivered packet's departure slot, less its arrival
// slot, plus one. The percentiles of delay need fastsim's Observe.Delays.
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
	// AccessDelay is the mean time that a packet spends at the head of its queue, until it is delivered or dropped.
	// A saturated network has it too.
	AccessDelay Metric = "access_delay"
	// AccessDelaySD is the standard deviation of that time. It needs fastsim's Observe.Delays.
	AccessDelaySD Metric = "access_delay_sd"
	// AccessDelayP99 is the 99th percentile of that time. It needs fastsim's Observe.Delays.
	AccessDelayP99 Metric = "access_delay_p99"
	// MeanAge is the age of information, averaged over time and nodes. It needs the network's Age.
	MeanAge Metric = "mean_age"
	// AgeP99 is the 99th percentile of that age, over time and nodes. It needs the network's Age.
	AgeP99 Metric = "age_p99"
	// IdleFraction is the share of (slot, channel) pairs with no sender.
	IdleFraction Metric = "idle_fraction"
	// CollisionFraction is the share of (slot, channel) pairs with two senders or more.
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
	// BitsPerSecond is the throughput in bits. It needs the network's Payload, and [Summary.WithSlotTime].
	BitsPerSecond Metric = "bits_per_second"
)

// The metrics that only a burst has. A burst also has MeanDelay, the percentiles of delay,
// AttemptsPerPacket and OnTimeFraction.
const (
	DeliveredFraction Metric = "delivered_fraction" // delivered ÷ nodes
	MeanAttempts      Metric = "mean_attempts"      // the attempts of a delivered packet
	DrainTime         Metric = "drain_time"         // slots up to and including the one in which the last packet leaves
)

// The metrics of a LoRaWAN cell, with steady traffic or in a burst. In a cell, a packet is lost if no gateway ever decoded it.
const (
	// EdgeLossFraction is the loss of the tenth of the devices that are weakest at their best gateway.
	EdgeLossFraction Metric = "edge_loss_fraction"
	// AckedFraction is the share of the confirmed packets that were acknowledged.
	AckedFraction Metric = "acked_fraction"
	// UnansweredFraction is the share of the decoded attempts that asked for an answer which no gateway could send.
	UnansweredFraction Metric = "unanswered_fraction"
	// AirtimePerPacket is the airtime of all attempts ÷ packets delivered or lost.
	AirtimePerPacket Metric = "airtime_per_packet"
	// UnreachableShare is the share of the devices that no gateway can hear.
	UnreachableShare Metric = "unreachable_share"
)

// The shares of a cell's attempts that fail by each cause, which is judged at a device's best gateway.
const (
	OutOfRangeFraction     Metric = "out_of_range_fraction"
	InterferenceFraction   Metric = "interference_fraction"
	NoDemodulatorFraction  Metric = "no_demodulator_fraction"
	GatewaySendingFraction Metric = "gateway_sending_fraction"
)

// The shares of a cell's devices that are at each spreading factor, and the losses of those devices.
const (
	SF7Share  Metric = "sf7_share"
	SF8Share  Metric = "sf8_share"
	SF9Share  Metric = "sf9_share"
	SF10Share Metric = "sf10_share"
	SF11Share Metric = "sf11_share"
	SF12Share Metric = "sf12_share"

	SF7LossFraction  Metric = "sf7_loss_fraction"
	SF8LossFraction  Metric = "sf8_loss_fraction"
	SF9LossFraction  Metric = "sf9_loss_fraction"
	SF10LossFraction Metric = "sf10_loss_fraction"
	SF11LossFraction Metric = "sf11_loss_fraction"
	SF12LossFraction Metric = "sf12_loss_fraction"
)

// Metrics lists every metric of steady traffic, in the order in which they are printed.
func Metrics() []Metric { return measure.Names[Metric](measure.Steady) }

// BurstMetrics lists the metrics of a burst, in the order in which they are printed.
func BurstMetrics() []Metric { return measure.Names[Metric](measure.Of(model.Bursts)) }

// Interval is a metric's value with its 95% confidence interval. Its fields are:
//
//	Mean, StdErr, Low, High float64
//	Drifts     bool // the metric was changing, so Mean is an average over this run and no steady state
//	Unreliable bool // heavy tails or too few events mean that the interval may not cover
//
// An undefined metric is NaN throughout, and a single replication gives only a Mean.
type Interval = measure.Interval

// Phase describes the head-of-line packets in one phase of backoff. Its fields are:
//
//	Phase       int      // a packet's failures so far, up to the cutoff
//	Share       Interval // the phase's share of the busy nodes, averaged over time
//	FailureProb Interval // the chance that an attempt from the phase fails; NaN if there was none
//	Attempts    float64  // in all the replications
//	Failures    float64  // those of the Attempts that failed
//
// An interval that rests on too few attempts is marked Unreliable.
type Phase = measure.Phase

// fillUnmeasured gives an undefined interval to each of some metrics that a result lacks, since a
// map would read a missing one as a measured 0.
func fillUnmeasured(intervals map[Metric]Interval, metrics []Metric) {
	for _, metric := range metrics {
		if _, measured := intervals[metric]; !measured {
			intervals[metric] = measure.Undefined()
		}
	}
}
