package recovery

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// lossless has deep queues, and no other way to go wrong.
var lossless = fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.1, Cutoff: 2}

// carrying delivers at some rate, from which the replications differ by up to 1%.
func carrying(rate float64, at moment) flow {
	return flow{attempts: 1, delivered: rate * (1 + 0.01*float64(2*(at.replication%2)-1)), backlog: 100}
}

func TestQueuesDrainIfTheSaturatedNetworkCarriesMoreThanTheLoad(t *testing.T) {
	for rate, want := range map[float64]*bool{0.27: new(true), 0.23: new(false), 0.251: nil} {
		found := fake{script: func(at moment) flow { return carrying(rate, at) }}.test(t, lossless)
		assert.Equal(t, want, found.Recovers, rate)
		assert.InEpsilon(t, rate, found.Backlogged[measure.Throughput].Mean, 0.001)
		assert.Equal(t, want == nil, found.Needs > cost.UsualAllowance, rate)
	}
}

func TestARateThatIsStillFallingIsNotTakenForTheLast(t *testing.T) {
	// The rate is above the load for the first 110,000 slots, and ends at 0.2.
	falling := func(at moment) flow { return carrying(0.2+0.15*math.Exp(-at.slot/1e5), at) }
	assert.True(t, fake{script: falling}.test(t, lossless).KnownNotToRecover())
}

func TestFullDeepBuffersLoseWhatIsNotCarried(t *testing.T) {
	network := lossless
	network.Buffer = 100
	found := fake{script: func(at moment) flow { return carrying(0.1, at) }}.test(t, network)
	require.True(t, found.KnownNotToRecover())
	assert.InEpsilon(t, 1-0.1/0.25, found.Backlogged[measure.LossFraction].Mean, 0.001)
}

func TestDeepBuffersMayComeBackThoughSaturatedNodesCarryTooLittle(t *testing.T) {
	network := lossless
	network.Buffer = 32
	for jamSlots, want := range map[float64]bool{20_000: true, math.Inf(1): false} {
		found := fake{script: func(at moment) flow {
			if at.isSaturated(0) {
				return carrying(0.23, at)
			}
			return jammedUntil(slot(jamSlots))(at)
		}}.test(t, network)
		require.Equal(t, &want, found.Recovers, jamSlots)
		assert.Equal(t, want, found.Comeback != nil && found.Comeback.Packets == 32, jamSlots)
		assert.Equal(t, !want, found.Lasted > 0, jamSlots)
	}
}

func TestASmallBudgetBoundsTheWorkAndLeavesACloseCallOpen(t *testing.T) {
	p := newProbe(lossless, 10_000, fake{script: func(at moment) flow { return carrying(0.251, at) }})
	found, err := p.test(t.Context())
	require.NoError(t, err)
	assert.Nil(t, found.Recovers)
	assert.LessOrEqual(t, p.budget.Spent(), 1.01*cost.Allowance(10_000))
	assert.GreaterOrEqual(t, found.Needs, float64(cost.UsualAllowance))
}

func TestNodesThatRetryInStepNeverRecoverWhateverTheAccessOrTheOtherClasses(t *testing.T) {
	pair := fastsim.Network{Nodes: 2, Load: 1e-6, Q0: 1}
	pure := pair
	pure.Access = "unslotted"
	beside := fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "polite", Network: lossless},
		fastsim.Class{Name: "stubborn", Network: pair},
	)
	for _, network := range []fastsim.Network{pair, pure, beside} {
		assert.True(t, Exact(fastsim.Config{Network: network}).KnownNotToRecover(), network)
	}
	assert.Equal(t, "stubborn", Exact(fastsim.Config{Network: beside}).Class)
}

func TestADeadChannelDecidesEvenTheLightestLoad(t *testing.T) {
	network := lossless
	network.Load = 1e-12
	dead := func(moment) flow { return flow{attempts: 50, backlog: 100} }
	assert.True(t, fake{script: dead}.test(t, network).KnownNotToRecover())
}

func TestABoundDecidesWhenTheNodesWouldNeverSettle(t *testing.T) {
	// Three attempts in four fail, so the nodes sink towards phase 40, where a stay is 10¹² slots.
	network := fastsim.Network{Nodes: 100, Load: 0.1, Q: 0.5, Q0: 0.5, Cutoff: 40}
	found := fake{script: func(at moment) flow { return carrying(0.25, at) }}.test(t, network)
	require.True(t, found.KnownToRecover())
	assert.True(t, found.Backlogged[measure.Throughput].Drifts)
}

func TestClassesDrainInTurn(t *testing.T) {
	network := fastsim.Network{Q: 0.1, Cutoff: 2}.WithClasses(
		fastsim.Class{Name: "first", Network: fastsim.Network{Nodes: 50, Load: 0.1}},
		fastsim.Class{Name: "second", Network: fastsim.Network{Nodes: 50, Load: 0.1}},
	)
	// Each case has what the two classes carry when both are saturated, and when each alone is.
	for _, c := range []struct {
		name            string
		together, alone [2]float64
		recovers        bool
		class           string
	}{
		{"both drain at once", [2]float64{0.15, 0.12}, [2]float64{0.2, 0.2}, true, "second"},
		{"the first makes room", [2]float64{0.2, 0.05}, [2]float64{0.2, 0.15}, true, "second"},
		{"the room is too little", [2]float64{0.2, 0.05}, [2]float64{0.2, 0.08}, false, "second"},
		{"neither drains first", [2]float64{0.05, 0.08}, [2]float64{0.2, 0.2}, false, "first"},
		{"a busy neighbour is the kinder", [2]float64{0.15, 0.15}, [2]float64{0.05, 0.2}, false, "first"},
	} {
		found := fake{script: func(at moment) flow {
			switch {
			case !at.isSaturated(at.class):
				return flow{attempts: 0.2, delivered: 0.1, backlog: 2}
			case at.isSaturated(1 - at.class):
				return carrying(c.together[at.class], at)
			}
			return carrying(c.alone[at.class], at)
		}}.test(t, network)
		assert.Equal(t, &c.recovers, found.Recovers, c.name)
		assert.Equal(t, c.class, found.Class, c.name)
	}
}

func TestQueuesThatDrainMustStillComeBackFromAJam(t *testing.T) {
	network := fastsim.Network{Nodes: 100, Load: 0.25, Q: 0.1, Cutoff: 2, MaxAttempts: 10}
	for jamSlots, want := range map[float64]bool{0: true, math.Inf(1): false} {
		found := fake{script: func(at moment) flow {
			if at.isSaturated(0) {
				return carrying(0.3, at)
			}
			return jammedUntil(slot(jamSlots))(at)
		}}.test(t, network)
		assert.Equal(t, &want, found.Recovers, jamSlots)
		assert.Nil(t, found.Comeback, "a backlog that is delivered is described by the saturated run")
	}
}

func TestAFormulaAnswersForThePapersModel(t *testing.T) {
	// One node that is alone delivers a packet in every slot.
	config := fastsim.Config{Network: fastsim.Network{Nodes: 1, Load: 0.5, Q: 0.5, Cutoff: 1}}
	found, err := Test(t.Context(), config, 0, fastsim.Options{})
	require.NoError(t, err)
	assert.True(t, found.Exact)
	assert.True(t, found.KnownToRecover())
	assert.InDelta(t, 1, found.Backlogged[measure.Throughput].Mean, 1e-12)
}
