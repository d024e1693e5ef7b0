package continuous

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/model"
)

// countInStretches runs a replication in stretches of a given length. It returns the counts, and the sums of time,
// which do not depend on that length.
func countInStretches(t *testing.T, e *Engine, slots, stretch int64) (counts [10]int64, sums [3]float64) {
	t.Helper()
	e.Begin(1)
	for counts[0] < slots {
		s := e.Simulate(min(stretch, slots-counts[0]))
		require.NoError(t, e.Err)
		for i, count := range []int64{
			s.Slots, s.Arrivals, s.Successes, s.Losses, s.Collisions, s.Late, int64(s.Attempts),
			s.Missed, s.Captured, s.Refused,
		} {
			counts[i] += count
		}
		sums = [3]float64{sums[0] + s.BusySlots, sums[1] + s.PacketSlots, sums[2] + s.DelaySum}
	}
	_, err := e.Recount()
	require.NoError(t, err)
	return counts, sums
}

func randomSensingNetwork(random *rand.Rand) model.Network {
	n := model.Network{
		Access:           "sensing",
		Nodes:            1 + random.IntN(40),
		Q:                0.5,
		Cutoff:           1 + random.IntN(5),
		ContentionWindow: 1 + random.IntN(16),
		Wait:             random.IntN(4),
		Buffer:           random.IntN(4),
		MaxAttempts:      random.IntN(6),
		Decode:           1 + random.IntN(2),
		Deadline:         30,
		SuccessTime:      float64(2+random.IntN(40)) / 2,
	}
	n.CollisionTime = 1 + random.Float64()*n.SuccessTime
	n.Load = (0.05 + 0.7*random.Float64()) / n.SuccessTime
	if random.IntN(5) == 0 {
		n.Traffic = "periodic"
		n.Jitter = random.Float64() * float64(n.Nodes) / n.Load
	}
	return n
}

func randomNetworkWithoutRetries(random *rand.Rand) model.Network {
	n := model.Network{
		Access:      "unslotted",
		Nodes:       []int{50, 200, 5000}[random.IntN(3)] + random.IntN(50),
		Load:        0.05 + random.Float64(),
		MaxAttempts: 1,
		Channels:    1 + random.IntN(4),
		Buffer:      random.IntN(4),
		ErrorRate:   0.1 * float64(random.IntN(2)),
		Airtime:     0.5 + 2*random.Float64(),
		Deadline:    3,
	}
	if random.IntN(3) == 0 {
		n.Capture = true
		n.CaptureDB = 6
	}
	if random.IntN(2) == 0 {
		// The duty cycle is from what the load needs to five times that.
		n.DutyCycle = (1 + 4*random.Float64()) * n.Load * n.Airtime / float64(n.Nodes)
	}
	switch random.IntN(5) {
	case 0:
		n.Traffic = "periodic"
		n.Jitter = random.Float64() * float64(n.Nodes) / n.Load
	case 1:
		return n.WithClasses(model.ClassSpec{}, model.ClassSpec{Network: model.Network{Nodes: 30, Load: 0.1}})
	}
	return n
}

func TestTheFastPathsMakeTheDrawsOfThePlainLoops(t *testing.T) {
	for name, anyNetwork := range map[string]func(*rand.Rand) model.Network{
		"with sensing": randomSensingNetwork, "without": randomNetworkWithoutRetries,
	} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for trial := range 60 {
				n := anyNetwork(random)
				slots := int64(200_000)
				if n.Access == "unslotted" {
					slots = 20_000
				}
				if trial == 0 {
					slots = int64(4 * record.StretchWork / n.Load) // so that its work ends some stretches
				}
				spec := record.Spec{Model: model.Point{Network: n}.Model(), Seed: random.Uint64(), Horizon: slots}
				spec.Observe.Delays = trial%3 == 0
				if trial%7 == 1 && n.Access == "unslotted" && n.Classes.IsEmpty() {
					spec.Traffic.Backlog = 1
					spec.Staggered = trial%2 == 0
				}
				fast, slow := New(spec), New(spec)
				slow.fastPathDisabled = true
				want, wantSums := countInStretches(t, slow, slots, slots)
				got, gotSums := countInStretches(t, fast, slots, []int64{slots, 1 + random.Int64N(3000)}[trial%2])
				require.Equal(t, want, got, "%+v", n)
				assert.InEpsilonSlice(t, wantSums[:], gotSums[:], 1e-9, "%+v", n)
				assert.Equal(t, slow.DelayBins(), fast.DelayBins(), "%+v", n)
				assert.Equal(t, slow.PooledAccessDelays().Bins, fast.PooledAccessDelays().Bins, "%+v", n)
				assert.Equal(t, slow.Unheard(), fast.Unheard(), "%+v", n)
				assert.Positive(t, fast.fastPathSteps, "%+v", n)
				assert.Zero(t, slow.fastPathSteps)
			}
		})
	}
}

func TestDeliveringAPacketAloneChangesNoCount(t *testing.T) {
	const slots = 50_000
	n := model.Network{Access: "unslotted", Nodes: 10, Load: 0.1, WindowRule: "0,20", MaxAttempts: 4, Deadline: 3}
	spec := record.Spec{Model: model.OfNetwork(n), Seed: 1, Horizon: slots}
	fast, slow := New(spec), New(spec)
	slow.fastPathDisabled = true
	want, wantSums := countInStretches(t, slow, slots, slots)
	got, gotSums := countInStretches(t, fast, slots, slots)
	assert.Equal(t, want, got)
	assert.InEpsilonSlice(t, wantSums[:], gotSums[:], 1e-9)
	assert.Positive(t, fast.deliveredAlone)
	assert.Zero(t, slow.deliveredAlone)
}

// The run lasts for five epochs, and each node is silent for a third of its time, so silences span their ends.
func TestABlockOfPureAlohaKeepsItsTimesAcrossEpochs(t *testing.T) {
	const slots = 5 * epochSlots
	network := model.Network{
		Access:      "unslotted",
		Nodes:       100,
		Load:        3e-6,
		Airtime:     1e4,
		DutyCycle:   1e-3,
		MaxAttempts: 1,
	}
	spec := record.Spec{Model: model.OfNetwork(network), Seed: 1, Horizon: slots}
	fast, slow := New(spec), New(spec)
	slow.fastPathDisabled = true
	want, wantSums := countInStretches(t, slow, slots, slots)
	got, gotSums := countInStretches(t, fast, slots, slots)
	assert.Equal(t, want, got)
	assert.InEpsilonSlice(t, wantSums[:], gotSums[:], 1e-9)
	attempts := want[6]
	assert.Greater(t, fast.fastPathSteps, attempts*9/10)
}
