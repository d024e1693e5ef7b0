package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
)

// runNextEvent is the baseline that a careful programmer would write. It has one merged stream of arrivals, and a
// binary heap of each busy node's next attempt, and it skips the slots in which nothing happens. It takes the paper's
// model only, with no warm-up, and counts only successes, attempts and busy slots.
func runNextEvent(_ context.Context, config fastsim.Config, options fastsim.Options) ([]fastsim.Counts, error) {
	counts := make([]fastsim.Counts, options.Replications)
	for i := range counts {
		s := eventSimulator{
			config: config,
			random: rand.New(rand.NewPCG(config.Seed, uint64(i))),
			nodes:  make([]eventNode, config.Nodes),
		}
		counts[i].Tally = s.run()
	}
	return counts, nil
}

type eventNode struct{ packets, phase int32 }

type eventSimulator struct {
	config    fastsim.Config
	random    *rand.Rand
	nodes     []eventNode
	busyNodes int64
	attempts  attemptHeap
	waitScale []float64 // the geometricScale of the send probability, for each phase that has been reached
}

// geometricScale returns the mean of the exponential variate whose floor is geometric: the number of failures before
// the first success, in trials that succeed with the given probability.
func geometricScale(probability float64) float64 { return -1 / math.Log1p(-probability) }

// drawGeometric draws the number of failures before a success, given the trials' geometricScale.
func (s *eventSimulator) drawGeometric(scale float64) int64 {
	const longest = 1e18 // This fits an int64, and is beyond the end of any run.
	return int64(min(longest, s.random.ExpFloat64()*scale))
}

// run simulates one replication. Arrivals are trials over all (slot, node) pairs, which are numbered slot·n + node.
func (s *eventSimulator) run() fastsim.Tally {
	s.addInitialBacklog()
	n := int64(s.config.Nodes)
	gapScale := geometricScale(s.config.Load / float64(n))
	nextArrival := s.drawGeometric(gapScale)

	tally := fastsim.Tally{Slots: s.config.Slots}
	var countedSlots int64 // the slots whose busy nodes have been added to the tally
	var senders []int32
	for {
		slot := min(nextArrival/n, tally.Slots)
		if len(s.attempts) > 0 {
			slot = min(slot, s.attempts[0].slot)
		}
		tally.BusySlots += float64(s.busyNodes * (slot - countedSlots))
		if slot == tally.Slots {
			return tally
		}

		senders = senders[:0]
		for nextArrival < (slot+1)*n {
			node := int32(nextArrival - slot*n)
			s.nodes[node].packets++
			if s.nodes[node].packets == 1 { // A packet that finds its node idle is sent at once.
				senders = append(senders, node)
				s.busyNodes++
			}
			nextArrival += 1 + s.drawGeometric(gapScale)
		}
		for len(s.attempts) > 0 && s.attempts[0].slot == slot {
			senders = append(senders, s.attempts.pop().node)
		}
		tally.Attempts += float64(len(senders))
		tally.BusySlots += float64(s.busyNodes)
		countedSlots = slot + 1

		if len(senders) == 1 {
			tally.Successes++
			s.deliver(senders[0], slot+1)
			continue
		}
		for _, node := range senders {
			s.backOff(node, slot+1)
		}
	}
}

// addInitialBacklog gives each node the packets of the Start, of which the first has collided once.
func (s *eventSimulator) addInitialBacklog() {
	if s.config.Start.Backlog == 0 {
		return
	}
	for node := range s.nodes {
		s.nodes[node].packets = int32(s.config.Start.Backlog)
		s.backOff(int32(node), 0)
		s.busyNodes++
	}
}

// deliver removes a node's head-of-line packet. Any packet behind it is sent in the next slot.
func (s *eventSimulator) deliver(node int32, nextSlot int64) {
	winner := &s.nodes[node]
	winner.packets--
	winner.phase = 0
	if winner.packets > 0 {
		s.attempts.push(attempt{slot: nextSlot, node: node})
	} else {
		s.busyNodes--
	}
}

// backOff moves a node that has collided to its next phase, and schedules its retry, for nextSlot or later.
func (s *eventSimulator) backOff(node int32, nextSlot int64) {
	loser := &s.nodes[node]
	if int(loser.phase) < s.config.Cutoff {
		loser.phase++
	}
	for phase := len(s.waitScale); phase <= int(loser.phase); phase++ {
		s.waitScale = append(s.waitScale, geometricScale(math.Pow(s.config.Q, float64(phase))))
	}
	wait := s.drawGeometric(s.waitScale[loser.phase])
	s.attempts.push(attempt{slot: nextSlot + wait, node: node})
}

type attempt struct {
	slot int64
	node int32
}

// attemptHeap is a binary heap with the earliest attempt first. It is written out because container/heap would box
// every element, and a slow baseline would flatter the engine.
type attemptHeap []attempt

func (h *attemptHeap) push(a attempt) {
	*h = append(*h, a)
	h.siftUp(len(*h)-1, a)
}

// siftUp moves a vacant place towards the root until an attempt belongs there, and fills it with that attempt.
func (h *attemptHeap) siftUp(hole int, a attempt) {
	items := *h
	for hole > 0 {
		parent := (hole - 1) / 2
		if items[parent].slot <= a.slot {
			break
		}
		items[hole] = items[parent]
		hole = parent
	}
	items[hole] = a
}

// pop removes the earliest attempt. It sinks the vacant root all the way to a leaf, and sifts the last attempt up from
// there. That takes fewer comparisons than sifting the last attempt down, since it usually belongs near the bottom.
func (h *attemptHeap) pop() attempt {
	items := *h
	earliest := items[0]
	last := len(items) - 1
	hole := 0
	for child := 1; child < last; child = 2*hole + 1 {
		if items[child+1].slot < items[child].slot && child+1 < last {
			child++
		}
		items[hole] = items[child]
		hole = child
	}
	h.siftUp(hole, items[last])
	*h = items[:last]
	return earliest
}

// A baseline is honest only if it simulates the same model.
func TestNextEventBaselineAgreesWithTheEngine(t *testing.T) {
	const falseAlarmRate = 1e-5
	options := fastsim.Options{Replications: 400}
	metrics := map[string]func(fastsim.Counts) float64{
		"successes":  func(c fastsim.Counts) float64 { return float64(c.Successes) },
		"attempts":   func(c fastsim.Counts) float64 { return c.Attempts },
		"busy slots": func(c fastsim.Counts) float64 { return c.BusySlots },
	}
	for _, config := range []fastsim.Config{
		{Network: geometric(50), Slots: 5000},
		{Network: exponential(10, 0.6), Start: fastsim.Start{Backlog: 3}, Slots: 2000},
	} {
		byEngine, err := fastsim.Run(t.Context(), config, options)
		require.NoError(t, err)
		byBaseline, err := runNextEvent(t.Context(), config, options)
		require.NoError(t, err)
		for name, metric := range metrics {
			engineMean := infer.Mean(valuesOf(byEngine, metric))
			baselineMean := infer.Mean(valuesOf(byBaseline, metric))
			differs := infer.Difference(engineMean, baselineMean).Nonzero(falseAlarmRate)
			assert.False(t, differs, "%s of %+v", name, config.Network)
		}
	}
}

func valuesOf(replications []fastsim.Counts, metric func(fastsim.Counts) float64) []float64 {
	values := make([]float64, len(replications))
	for i, counts := range replications {
		values[i] = metric(counts)
	}
	return values
}
