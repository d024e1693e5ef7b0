package capacity

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// metersAndAlarms has ten nodes that each send 0.001 packets a slot, and five that send 0.004.
func metersAndAlarms() fastsim.Network {
	return fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "meters", Network: fastsim.Network{Nodes: 10, Load: 0.01, MaxAttempts: 1}},
		fastsim.Class{Name: "alarms", Network: fastsim.Network{Nodes: 5, Load: 0.02, MaxAttempts: 1}},
	)
}

func TestOnlyTheNamedClassGrows(t *testing.T) {
	for growLoad, want := range map[bool]struct{ size, nodes, load float64 }{
		false: {size: 50, nodes: 50, load: 0.2},
		true:  {size: 0.3, nodes: 5, load: 0.3},
	} {
		networks, err := newFamily(Request{Network: metersAndAlarms(), Vary: "alarms", GrowLoad: growLoad})
		require.NoError(t, err)
		config := networks.at(want.size)
		nodes, load := Result{Class: "alarms", Fits: want.size, Summary: finding.Summary{Config: config}}.Grown()
		assert.Equal(t, []float64{want.nodes, want.load}, []float64{float64(nodes), load})
		assert.Equal(t, 10, model.Of(config).AllClasses()[0].Nodes)
		assert.InDelta(t, want.load, networks.offeredTraffic(want.size), 1e-12)
		assert.Equal(t, !growLoad, networks.sizes().areNodes)
	}
}

func TestASizeBeyondTheModelFailsWithoutARun(t *testing.T) {
	networks, err := newFamily(Request{Network: fastsim.Network{Nodes: 2, Load: 0.1, MaxAttempts: 1}, GrowLoad: true})
	require.NoError(t, err)
	// Two nodes cannot get three packets in a slot.
	outcome, err := simulatedFamily{family: networks}.try(t.Context(), 3, quickLook)
	require.NoError(t, err)
	assert.Equal(t, fails(qualify.Constraint{Code: qualify.Range}), outcome)
}

func TestARequestWithNoAnswerIsRefused(t *testing.T) {
	plain := fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.1, Cutoff: 1}
	saturated := fastsim.Network{Nodes: 5, Q: 0.1, Cutoff: 1, Traffic: "saturated"}
	for want, request := range map[string]Request{
		"nodes":                     {},
		"must name the class":       {Network: metersAndAlarms()},
		"meters, alarms":            {Network: metersAndAlarms(), Vary: "lamps"},
		"network has no classes":    {Network: plain, Vary: "lamps"},
		"has no load to grow":       {Network: saturated, GrowLoad: true},
		"without a requirement":     {Network: saturated},
		"any number of nodes":       {Network: fastsim.Network{Nodes: 5, Q: 0.1, Cutoff: 1}},
		"lifetime":                  {Network: plain, Lifetime: -1},
		"only with a lifetime":      {Network: plain, Risk: 0.1},
		"risk 5":                    {Network: plain, Lifetime: 1e6, Risk: 5},
		"is an equality, which no ": {Network: plain, Lifetime: 1e6, Require: []string{"mean_delay = 3"}},
	} {
		_, err := Find(t.Context(), request)
		assert.ErrorContains(t, err, want)
	}
}

func TestFindMeetsTheClosedFormOfLoss(t *testing.T) {
	// With no retries, n nodes lose 1 − 0.8^(n−1): 36% at 3, and 48.8% at 4.
	got, err := Find(t.Context(), Request{
		Network: fastsim.Network{Nodes: 1, Load: 0.2, MaxAttempts: 1},
		Require: []string{"loss_fraction <= 42%"},
	})
	require.NoError(t, err)
	assert.Equal(t,
		"FITS: 3 nodes, limited by loss_fraction <= 42%.\n"+
			"A fresh run confirmed that. With 4 nodes, loss_fraction <= 42% fails.",
		got.Answer())
}

func TestADeadlineLimitsTheCapacityWithNoRequirementOnIt(t *testing.T) {
	// With no retries, a packet is on time if it meets no other: 0.994^(n−1) is 99.4% at 2 nodes, and 98.8% at 3.
	got, err := Find(t.Context(), Request{
		Network: fastsim.Network{Nodes: 1, Load: 0.006, MaxAttempts: 1, Deadline: 1},
		Require: []string{"loss_fraction <= 50%"},
	})
	require.NoError(t, err)
	assert.Contains(t, got.Answer(), "FITS: 2 nodes, limited by on_time_fraction >= 99%.")
}

func TestTheAnswerRepeatsABareTimeWithItsUnit(t *testing.T) {
	const text = "mean_delay <= 2"
	requirements, err := qualify.ReadRequirements([]string{text}, model.OfNetwork(metersAndAlarms()), 0)
	require.NoError(t, err)
	result := Result{
		Fits:         9,
		Beyond:       10,
		Requirements: requirements,
		Limit:        qualify.Constraint{Code: qualify.Requirement, Name: text},
	}
	assert.Contains(t, result.Answer(), "FITS: 9 nodes, limited by mean_delay <= 2 slots.")
}

func TestTheAnswerNamesItsLimit(t *testing.T) {
	lifetime := qualify.Constraint{Code: qualify.Lifetime}
	for want, result := range map[string]Result{
		"NOTHING FITS: no size of class a that was tried qualifies.\nWith 1 node, delay fails.": {
			Class: "a", Beyond: 1, Limit: delay,
		},
		"FITS: 9 nodes, limited by recovery from a backlog.\n": {Fits: 9, Beyond: 10, Limit: recovery},
		"the first that qualified had 4 nodes.":                {Fits: 9, Least: 4, Beyond: 10, Limit: delay},
		"With 10 nodes, it is too likely to collapse. The network that fits does NOT recover from a deep backlog. " +
			"If traffic stays steady, its chance of collapse within 1000 slots is about 0.5%; 1% is allowed.": {
			Request: Request{Lifetime: 1000}, Fits: 9, Beyond: 10, Limit: lifetime,
			TimeToCollapse: &hittingtime.Result{Mean: 2e5, Low: 1.6e5},
		},
		"FITS: a load of 2, limited by the range of the model.": {
			Request: Request{GrowLoad: true}, Fits: 2, Beyond: 2.01, Limit: qualify.Constraint{Code: qualify.Range},
		},
		"FITS: a load of 0.5 (": {Request: Request{GrowLoad: true, SlotTime: time.Second}, Fits: 0.5, Limit: delay},
	} {
		assert.Contains(t, result.Answer(), want)
	}
}
