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

// nextEvent is the baseline that a careful programmer would write: one merged
// stream of arrivals, and a binary heap of each backlogged node's next attempt.
// It takes the paper's model only, with no warm-up.
func nextEvent(_ context.Context, config fastsim.Config, options fastsim.Options) ([]fastsim.Counts, error) {
	counts := make([]fastsim.Counts, options.Replications)
	for i := range counts {
		s := eventSimulator{Config: config, random: rand.New(rand.NewPCG(config.Seed, uint64(i))), nodes: make([]eventNode, config.Nodes)}
		counts[i].Tally = s.run()
	}
	return counts, nil
}

type eventNode struct{ packets, phase int32 }

type attempt struct {
	slot int64
	node int32
}

type eventSimulator struct {
	fastsim.Config
	random   *rand.Rand
	nodes    []eventNode
	attempts attemptHeap
	meanWait []float64 // by phase
}

func (s *eventSimulator) skip(mean float64) int64 {
	return int64(min(1e18, s.random.ExpFloat64()*mean))
}

func (s *eventSimulator) backOff(node int32, from int64) {
	at := &s.nodes[node]
	if int(at.phase) < s.Cutoff {
		at.phase++
	}
	for len(s.meanWait) <= int(at.phase) {
		s.meanWait = append(s.meanWait, -1/math.Log1p(-math.Pow(s.Q, float64(len(s.meanWait)))))
	}
	s.attempts.push(attempt{from + s.skip(s.meanWait[at.phase]), node})
}

func (s *eventSimulator) run() (tally fastsim.Tally) {
	n := int64(s.Nodes)
	var busy, counted int64
	for node := 0; node < s.Nodes && s.Start.Backlog > 0; node++ {
		s.nodes[node].packets = int32(s.Start.Backlog)
		s.backOff(int32(node), 0)
		busy++
	}
	meanGap := -1 / math.Log1p(-s.Load/float64(n))
	arrival := s.skip(meanGap) // counts (slot, node) pairs
	var senders []int32
	for {
		slot := arrival / n
		if len(s.attempts) > 0 {
			slot = min(slot, s.attempts[0].slot)
		}
		if slot >= s.Slots {
			tally.Slots, tally.BusySlots = s.Slots, tally.BusySlots+float64(busy*(s.Slots-counted))
			return tally
		}
		tally.BusySlots += float64(busy * (slot - counted))
		for ; arrival < (slot+1)*n; arrival += 1 + s.skip(meanGap) {
			node := int32(arrival - slot*n)
			if s.nodes[node].packets++; s.nodes[node].packets == 1 {
				senders, busy = append(senders, node), busy+1
			}
		}
		for len(s.attempts) > 0 && s.attempts[0].slot == slot {
			senders = append(senders, s.attempts.pop().node)
		}
		tally.BusySlots, tally.Attempts, counted = tally.BusySlots+float64(busy), tally.Attempts+float64(len(senders)), slot+1

		if len(senders) == 1 {
			tally.Successes++
			winner := &s.nodes[senders[0]]
			if *winner = (eventNode{packets: winner.packets - 1}); winner.packets > 0 {
				s.attempts.push(attempt{slot + 1, senders[0]})
			} else {
				busy--
			}
		} else {
			for _, node := range senders {
				s.backOff(node, slot+1)
			}
		}
		senders = senders[:0]
	}
}

// attemptHeap is written out because container/heap would box every element,
// and a slow baseline would flatter the engine.
type attemptHeap []attempt

func (h *attemptHeap) push(a attempt) {
	*h = append(*h, a)
	h.raise(len(*h)-1, a)
}

func (h *attemptHeap) raise(hole int, a attempt) {
	items := *h
	for ; hole > 0 && items[(hole-1)/2].slot > a.slot; hole = (hole - 1) / 2 {
		items[hole] = items[(hole-1)/2]
	}
	items[hole] = a
}

func (h *attemptHeap) pop() attempt {
	items := *h
	first, size, hole := items[0], len(items)-1, 0
	for child := 1; child < size; child = 2*hole + 1 {
		if items[child+1].slot < items[child].slot && child+1 < size {
			child++
		}
		items[hole], hole = items[child], child
	}
	h.raise(hole, items[size])
	*h = items[:size]
	return first
}

// A baseline is honest only if it simulates the same model.
func TestNextEventBaselineAgreesWithTheEngine(t *testing.T) {
	for _, config := range []fastsim.Config{
		{Network: network(50, 0.3, 0.02, 1), Slots: 5000},
		{Network: network(10, 0.3, 0.6, fastsim.Infinite), Start: fastsim.Start{Backlog: 3}, Slots: 2000},
	} {
		var samples [2][3][]float64
		for side, simulate := range []simulator{fastsim.Run, nextEvent} {
			counts, err := simulate(t.Context(), config, fastsim.Options{Replications: 400})
			require.NoError(t, err)
			for _, c := range counts {
				for i, value := range []float64{float64(c.Successes), c.Attempts, c.BusySlots} {
					samples[side][i] = append(samples[side][i], value)
				}
			}
		}
		for i := range samples[0] {
			assert.False(t, infer.Difference(infer.Mean(samples[0][i]), infer.Mean(samples[1][i])).Nonzero(1e-5), "count %d of %+v", i, config.Network)
		}
	}
}
