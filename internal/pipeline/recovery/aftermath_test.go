package recovery

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func recoveryOfProtocol(t *testing.T, text string, network fastsim.Network) finding.Recovery {
	t.Helper()
	var err error
	network.Protocol, err = fastsim.ParseProtocol(text)
	require.NoError(t, err)
	found, err := Test(t.Context(), fastsim.Config{Network: network}, 0, fastsim.Options{})
	require.NoError(t, err)
	require.NotNil(t, found.Recovers, text)
	return found
}

// window returns a protocol whose window doubles at a failure, up to 512, and becomes some formula at a success.
func window(afterSuccess string) string {
	return `{wait = "uniform(0, w)", start = {w = 4}, update = {w = "if(failed, min(2*w, 512), ` + afterSuccess + `)"}}`
}

// Five nodes with windows of 512 carry about 5 × 2/513 = 0.0195 packets a slot.
func TestAWindowThatStaysWideRecoversOnlyUnderALightLoad(t *testing.T) {
	heavy := recoveryOfProtocol(t, window("w"), fastsim.Network{Nodes: 5, Load: 0.05})
	assert.False(t, *heavy.Recovers)
	assert.InEpsilon(t, 0.0195, heavy.Backlogged[measure.Throughput].Mean, 0.03)

	// Each node is then an M/G/1 queue with a utilization of 0.26, which holds 0.32 packets.
	light := recoveryOfProtocol(t, window("w"), fastsim.Network{Nodes: 5, Load: 0.005})
	assert.True(t, *light.Recovers)
	require.Len(t, light.Aftermath, 1)
	assert.InEpsilon(t, 5*0.32, light.Aftermath[0].Backlog, 0.15)
}

// For its first 200,000 slots, this network carries far less than its load.
func TestAWindowThatNarrowsSlowlyRecovers(t *testing.T) {
	slow := `{wait = "uniform(0, w)", start = {w = 4}, update = {w = "if(i > 5, 512, if(failed, w, max(4, w - 0.25)))"}}`
	assert.True(t, *recoveryOfProtocol(t, slow, fastsim.Network{Nodes: 2, Load: 0.04}).Recovers)
}

// Saturated, the two nodes carry far more than their load, as one gets its window back. The other seldom does.
func TestANodeThatIsLeftBehindIsFound(t *testing.T) {
	found := recoveryOfProtocol(t, "mild", fastsim.Network{Nodes: 2, Load: 0.02})
	assert.False(t, *found.Recovers)
	assert.Greater(t, found.Backlogged[measure.Throughput].Mean, 0.01, "one node carries its own load")
}

// Saturated nodes keep silent after each success, and carry much. Nodes with old packets do not, and 20 of those that
// send with a chance of 0.2 carry 20 × 0.2 × 0.8¹⁹ = 0.058.
func TestNodesThatWaitByTheirAgeAreTestedWithOldPackets(t *testing.T) {
	const threshold = `{wait = "max(0, 50 - age) + geometric(0.2)"}`
	found := recoveryOfProtocol(t, threshold, fastsim.Network{Nodes: 20, Load: 0.15})
	assert.False(t, *found.Recovers)
	assert.InEpsilon(t, 0.058, found.Backlogged[measure.Throughput].Mean, 0.05)
}

// Both protocols adapt only to what is heard, so an outage leaves them as it met them, with 4 slots for 100 nodes.
func TestAnOutageMeetsTheVariablesOfACalm(t *testing.T) {
	for _, text := range []string{
		`{frame = "f", start = {f = 100}, update = {f = "if(heard > 0, max(4, 0.9*f + 0.239*collided), f)"}}`,
		`{wait = "uniform(0, w)", start = {w = "wide"}, let = {wide = 200},
			update = {w = "if(failed, w, 0.9*w + 0.4 + 10*i)"}}`,
	} {
		assert.False(t, *recoveryOfProtocol(t, text, fastsim.Network{Nodes: 100, Load: 0.05}).Recovers, text)
	}
}

// Ten nodes with windows of 4,096 carry about 10 × 2/4097 = 0.0049 packets a slot.
func TestAWindowThatCreepsUpToALimitIsTestedThere(t *testing.T) {
	const capped = `{wait = "uniform(0, w)", start = {w = 64}, update = {w = "if(failed, min(w + 0.05, 4096), w)"}}`
	// Each node is then an M/G/1 queue with a utilization of 0.205, which holds 0.24 packets.
	light := recoveryOfProtocol(t, capped, fastsim.Network{Nodes: 10, Load: 0.001})
	assert.True(t, *light.Recovers)
	require.Len(t, light.Aftermath, 1)
	assert.InEpsilon(t, 10*0.24, light.Aftermath[0].Backlog, 0.15)

	heavy := recoveryOfProtocol(t, capped, fastsim.Network{Nodes: 10, Load: 0.01})
	assert.False(t, *heavy.Recovers)
	assert.InEpsilon(t, 0.0049, heavy.Backlogged[measure.Throughput].Mean, 0.03)
}

func TestAWindowThatCreepsUpWithNoLimitNeverPasses(t *testing.T) {
	const creeping = `{wait = "uniform(0, w)", start = {w = 64}, update = {w = "if(failed, w + `
	network := fastsim.Network{Nodes: 10, Load: 0.05}
	assert.False(t, *recoveryOfProtocol(t, creeping+`0.005, w)"}}`, network).Recovers)

	var err error
	network.Protocol, err = fastsim.ParseProtocol(creeping + `1e-9, w)"}}`)
	require.NoError(t, err)
	found, err := Test(t.Context(), fastsim.Config{Network: network}, 0, fastsim.Options{})
	require.NoError(t, err)
	assert.Nil(t, found.Recovers)
}

func TestABacklogThatIsStillDrainingIsNoAftermath(t *testing.T) {
	found := recoveryOfProtocol(t, "pseudo-bayes", fastsim.Network{Nodes: 200, Load: 0.3664})
	assert.True(t, *found.Recovers)
	assert.Empty(t, found.Aftermath)
}

func TestAnEstimateThatOnlyRisesNeedsNoRun(t *testing.T) {
	const rising = `{send = "1/n", start = {n = 1}, update = {n = "n + collided"}}`
	found := recoveryOfProtocol(t, rising, fastsim.Network{Nodes: 20, Load: 1e-4})
	assert.False(t, *found.Recovers)
	assert.True(t, found.Exact)
}
