package model

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhatCanHappenInANetwork(t *testing.T) {
	const few = "nodes=5 load=0.1 "
	for name, c := range map[string]struct {
		trait         func(Model) bool
		with, without []string
	}{
		"tosses coins": {
			Model.TossesCoins,
			[]string{paperPoint, paperPoint + "buffer=3 q0=0.5", few + "send-rule=1,0.5"},
			[]string{paperPoint + "wait=1", paperPoint + "channels=2", paperPoint + "traffic=periodic", few + "send-rule=0.5,1"},
		},
		"is the paper's": {
			Model.IsPaperModel,
			[]string{paperPoint, paperPoint + "start=saturated"},
			[]string{paperPoint + "q0=0.5", paperPoint + "retry-limit=9", few + "send-rule=1,0.5"},
		},
		"ends empty": {
			Model.EndsEmpty,
			[]string{few + "retry-limit=0", paperPoint + "nodes=1", paperPoint + "load=0"},
			[]string{paperPoint, paperPoint + "nodes=1 error-rate=0.1", few + "retry-limit=0 q0=0.5"},
		},
		"deadlocks": {
			Model.Deadlocks,
			[]string{
				few + "send-rule=1", few + "window=1 q=0.9 cutoff=3", few + "send-rule=1 wait=3", few + "window-rule=8,1",
				few + "window-rule=0 access=unslotted", few + "send-rule=1 access=unslotted duty-cycle=1%",
			},
			[]string{
				few + "window=1 q=0.9 cutoff=4", few + "send-rule=1 channels=2", few + "send-rule=1 retry-limit=2",
				few + "window-rule=1,8", few + "window-rule=1 access=unslotted", few + "window=1 cutoff=0 access=unslotted",
			},
		},
		"has no slot to spare": {
			Model.HasNoSlotToSpare,
			[]string{"nodes=1 load=1 q=0.5 cutoff=1", "nodes=2 load=2 q=0.5 cutoff=1 decode=2 buffer=4"},
			[]string{"nodes=1 load=0.99 q=0.5 cutoff=1", "nodes=2 load=2 retry-limit=0", "nodes=1 load=1 send-rule=0.5"},
		},
		"outruns its duty cycle": {
			Model.OutrunsDutyCycle,
			[]string{few + "access=unslotted retry-limit=0 duty-cycle=1%"},
			[]string{few + "access=unslotted retry-limit=0 duty-cycle=3%", paperPoint},
		},
		"can starve a node": {
			Model.CanStarve,
			[]string{few + "traffic=periodic retry-limit=0"},
			[]string{paperPoint + "traffic=periodic", few + "retry-limit=0"},
		},
		"speeds up": {Model.SpeedsUp, []string{few + "window-rule=1,9,4"}, []string{few + "window-rule=1,4,9"}},
	} {
		for _, words := range c.with {
			assert.True(t, c.trait(steadyPoint(t, words).Model()), "%s: %s", name, words)
		}
		for _, words := range c.without {
			assert.False(t, c.trait(steadyPoint(t, words).Model()), "%s: %s", name, words)
		}
	}
}

func TestTheMeanSlotsOfAnAttemptInEachPhase(t *testing.T) {
	// The last phase that is listed lies beyond the cutoff.
	for words, want := range map[string][]float64{
		"q=1/2 cutoff=2": {1, 2, 4, 4},
		"q=1/2 cutoff=9 retry-limit=1 q0=1/4 wait=10":            {4, 8 + 10, 8 + 10},
		"q=1/2 cutoff=1 window=8":                                {4.5, 8.5, 8.5},
		"cutoff=2 send-rule=1/(1+i)^2":                           {1, 4, 9, 9},
		"window-rule=0,2.6":                                      {1, 2, 2},
		"q=1/2 cutoff=1 window=8 access=unslotted airtime=3":     {4 + 3, 8 + 3, 8 + 3},
		"q=1/2 cutoff=1 access=unslotted duty-cycle=0.1 wait=20": {0 + 10, 1 + 21, 1 + 21},
		"q=1/2 cutoff=1 access=sensing success-time=9":           {1 * 10, 2 * 10, 2 * 10},
	} {
		m := steadyPoint(t, "nodes=5 load=0.1 "+words).Model()
		for phase, slots := range want {
			assert.InDelta(t, slots, m.AttemptSlots(phase), 1e-12, "%s, in phase %d", words, phase)
		}
	}
}

func TestTheScalesOfANetwork(t *testing.T) {
	m := steadyPoint(t, "nodes=100 load=0.1 q=1/2 cutoff=8 retry-limit=9 traffic=periodic jitter=4").Model()
	assert.Equal(t, 6, m.CrowdedPhase(), "100 nodes send 100/64 packets a slot in phase 6, and 100/128 in phase 7")
	assert.InDelta(t, 1+2+4+8+16+32+64+128+256+256, m.PacketLife(), 0)
	assert.InDelta(t, 20.0/4, m.TimerRepeats(20*1000), 0)

	// Two packets that met meet again with a chance of 1/4, and then of 1/8.
	retrying := steadyPoint(t, "nodes=100 load=0.1 window=2 q=1/2 cutoff=2 retry-limit=2 traffic=periodic").Model()
	assert.InDelta(t, 640.0/4/8, retrying.LossRepeats(640*1000, 0), 1e-9)

	pure := steadyPoint(t, "nodes=5 load=0.1 retry-limit=0 access=unslotted airtime=2 channels=8").Model()
	assert.InDelta(t, 8.0/(2*2), pure.PeakAttemptRate(), 0)
}

func TestThePeakOfAReceiver(t *testing.T) {
	// With two decoded, the throughput G·(1+G)·e^−G is largest where G² = G + 1.
	for receiver, want := range map[Receiver][2]float64{
		{Decode: 1}: {1, 1 / math.E},
		{Decode: 2}: {math.Phi, (1 + math.Phi) * math.Exp(-math.Phi)},
		{Decode: 1, Capture: true, Threshold: 10}: {1.1, 1 / math.E},
	} {
		senders, clearShare := receiver.Peak()
		assert.InDelta(t, want[0], senders, 1e-9, receiver)
		assert.InDelta(t, want[1], clearShare, 1e-9, receiver)
	}
}

func TestANetworkWithoutTheAgeIsTheOneThatNeverAskedForIt(t *testing.T) {
	class := ClassSpec{Network: Network{Nodes: 5, Load: 0.1}}
	for _, build := range []func(Network) Network{
		func(n Network) Network { return n },
		func(n Network) Network { return n.WithClasses(class, class) },
	} {
		aged := build(Network{Q: 0.5, Cutoff: 1, Age: true})
		assert.True(t, OfNetwork(aged).MeasuresAge)
		assert.Equal(t, build(Network{Q: 0.5, Cutoff: 1}), WithoutAge(aged))
	}
}
