package model

import (
	"math"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
)

// A large network behaves much as one with half its nodes does, if each of those has twice the load and
// waits half as long. The channel is then as busy, each node's queue is as long, and everything slow
// happens in half the slots. Such a miniature is only close to the network, so nothing is ever
// measured in one. It serves a pilot run, and the early part of a warm-up.

// shortestWait, times the square root of a miniature's nodes, is the fewest slots to which a wait is shortened.
// With it, a sixteenth of 10⁵ nodes with K = 4 has a mean delay within about 2% of its share. With 1, that was 5%.
const shortestWait = 4

// HasMiniatures reports whether [Miniature] applies to a network.
func (m Model) HasMiniatures() bool {
	return m.SuitsCoinsEngine() && !m.IsSaturated() && m.DeepestPhase() <= deepestRulePhase
}

// Miniature returns a network whose nodes were halved some times. One of its slots stands for
// 2^halvings slots of the original, which must be one that [Model.HasMiniatures].
//
// Brief waits are not shortened, because packets that have collided would then meet again too often.
// That error grows with the send probability, while the error of a wait that is left too long grows with
// its ratio to the nodes. So the shortest wait that is made goes by the square root of the nodes.
func Miniature(network Network, halvings int) Network {
	original := OfNetwork(network)
	network.Nodes >>= halvings
	if network.Deadline > 0 {
		network.Deadline = max(1, math.Ldexp(network.Deadline, -halvings))
	}
	mostSend := 1 / (shortestWait * math.Sqrt(float64(network.Nodes)))
	hasten := func(send float64) float64 {
		return max(leastSendProbability, send, min(math.Ldexp(send, halvings), mostSend))
	}

	if original.IsPaperModel() && network.Cutoff == 1 {
		network.Q = hasten(network.Q) // The engine is quicker without a rule.
		return network
	}
	var sends []string
	send := original.Backoff.First
	for phase := range original.DeepestPhase() + 1 {
		sends = append(sends, show.Exact(hasten(send)))
		send = original.Backoff.Send(phase+1, send)
	}
	network.SendRule = strings.Join(sends, ",")
	network.Q = 0
	network.Q0 = 0
	network.Cutoff = 0
	return network
}

// HeadStart shortens the work of a warm-up, by simulating its early part in miniatures.
//
// The warm-up begins in the smallest miniature. Each node is then copied, which gives the state of a
// miniature of twice the size, and so on up to the network itself. The smallest miniature stands for
// all of the warm-up that the other stages leave. Each replication has miniatures of its own, so the
// replications stay independent.
type HeadStart struct {
	Halvings   int   // of the smallest miniature; zero means no head start
	StageSlots int64 // the slots of the warm-up that the network itself, and each larger miniature, stands for
}

// SlotsAt returns how many slots of a warm-up are left to the stage whose nodes were halved some times.
func (h HeadStart) SlotsAt(halvings int, warmup int64) int64 {
	if halvings == h.Halvings {
		return warmup - int64(halvings)*h.StageSlots
	}
	return h.StageSlots
}

// SimulatedSlots returns the slots that all the stages of a warm-up simulate together.
func (h HeadStart) SimulatedSlots(warmup int64) int64 {
	var slots int64
	for halvings := range h.Halvings + 1 {
		slots += h.SlotsAt(halvings, warmup) >> halvings
	}
	return slots
}

// MiniatureWarmup returns the slots of a configuration's warm-up that miniatures stand in for.
func MiniatureWarmup(c Config) int64 {
	h := HeadStartOf(c)
	return c.Warmup - h.SlotsAt(0, c.Warmup)
}

// WithHeadStart returns a configuration whose warm-up has a head start, if [AllowsHeadStart].
func WithHeadStart(c Config, h HeadStart) Config {
	c.headStart = h
	return c
}

// HeadStartOf returns the head start that a configuration's warm-up will have. It is zero if the
// configuration has since been changed into one that the head start does not fit.
func HeadStartOf(c Config) HeadStart {
	h := c.headStart
	if h.Halvings == 0 || c.Nodes>>h.Halvings == 0 || h.SlotsAt(h.Halvings, c.Warmup) < 0 || !AllowsHeadStart(c) {
		return HeadStart{}
	}
	return h
}

// AllowsHeadStart reports whether a run can do without what a miniature cannot pass on: the times
// at which packets arrived, the identities of nodes, and the counts of the warm-up.
func AllowsHeadStart(c Config) bool {
	network := Of(c)
	onlyCounts := c.Observe == Observe{Controls: c.Observe.Controls} && c.timelinePeriod == 0
	timesPackets := network.CanLose() || network.Deadline > 0
	return network.HasMiniatures() && c.Start == Start{} && onlyCounts && !timesPackets
}
