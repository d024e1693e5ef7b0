package tune

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

func withProtocol(t *testing.T, text string) fastsim.Network {
	t.Helper()
	parsed, err := protocol.Parse(text)
	require.NoError(t, err)
	return fastsim.Network{Nodes: 20, Load: 0.1, Protocol: parsed}
}

// constantIn returns a function that gives the value of a constant in one class of a network.
func constantIn(class int, name string) func(fastsim.Network) float64 {
	return func(n fastsim.Network) float64 {
		return model.Point{Network: n}.MembersOrSelf()[class].ValueOfName(name)
	}
}

func TestAConstantIsChosenAndHidesAParameterOfItsName(t *testing.T) {
	network := withProtocol(t, `{wait = "uniform(0, window)", let = {window = 8}}`)
	fake := fakeNetwork{delay: valleyAt(70, constantIn(0, "window"))}
	result := fake.tune(t, Request{Network: network, Ranges: []string{"window=1..4096"}})

	assert.InEpsilon(t, 70, float64(result.Varied[0].Value), 0.15)
	assert.Regexp(t, `^Use --let window=[\d.]+$`, result.Answer)
	assert.Contains(t, *result.Command, "window = "+result.Varied[0].Value.String())
	assert.Nil(t, result.Cutoff)
}

func TestAFrameIsWholeAndIsSharedByAllClasses(t *testing.T) {
	framed := withProtocol(t, "framed")
	network := fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "a", Network: framed}, fastsim.Class{Name: "b", Network: framed})
	fake := fakeNetwork{delay: valleyAt(7.1, constantIn(1, "size"))}
	result := fake.tune(t, Request{Network: network, Vary: "a", Ranges: []string{"size=1..100"}})
	assert.Equal(t, "Use size=7 in class a and b", result.Answer)
}

func TestARangeOfOneClassLeavesTheConstantOfAnother(t *testing.T) {
	mild := withProtocol(t, "mild")
	network := fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "a", Network: mild}, fastsim.Class{Name: "b", Network: mild})
	fake := fakeNetwork{delay: valleyAt(4, constantIn(1, "least"))}
	result := fake.tune(t, Request{Network: network, Ranges: []string{"b.least=1..64"}})

	assert.Regexp(t, `^Use least=[\d.]+ in class b$`, result.Answer)
	assert.InEpsilon(t, 4, constantIn(1, "least")(result.Recommended.Network), 0.15)
	assert.InDelta(t, 16, constantIn(0, "least")(result.Recommended.Network), 0)
}

func TestConstantsThatAnOutageLeavesSlowAreNotRecommended(t *testing.T) {
	// From empty, a wider window is always better. Beyond 300, an outage leaves the backlog three times as large.
	most := constantIn(0, "most")
	fake := fakeNetwork{delay: func(n fastsim.Network) float64 { return 30 - math.Log2(most(n)) }}
	fake.aftermath = func(n fastsim.Network) []finding.Aftermath {
		backlog := fake.delay(n) * n.Load
		if most(n) > 300 {
			backlog *= 3
		}
		return []finding.Aftermath{{Backlog: backlog}}
	}
	result := fake.tune(t, Request{Network: withProtocol(t, "mild"), Ranges: []string{"most=20..8000"}})

	assert.LessOrEqual(t, most(result.Recommended.Network), 300.0)
	assert.Greater(t, most(result.Recommended.Network), 200.0)
	assert.Contains(t, result.Grounds, "regain their speed after an outage")
}

func TestTheAgeIsTheDefaultObjectiveWhereTheDelaySaysLittle(t *testing.T) {
	queued := fastsim.Network{Nodes: 10, Load: 0.1, Q0: 0.1, Age: true}
	saturated := fastsim.Network{Nodes: 10, Traffic: "saturated", Q0: 0.1, Age: true}
	newest := queued
	newest.Buffer = 1
	newest.DropOldest = true
	for network, want := range map[fastsim.Network]measure.Metric{
		queued: measure.MeanDelay, saturated: measure.MeanAge, newest: measure.MeanAge,
	} {
		p, err := newProblem(Request{Network: network, Ranges: []string{"q0=0.01..1"}})
		require.NoError(t, err)
		assert.Equal(t, want, p.Objective.Metric)
		assert.Empty(t, p.requirements, "a displaced packet is no fault")
	}
}
