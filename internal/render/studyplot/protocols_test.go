package studyplot

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study/results"
)

// tunedBesideAProtocol has a case for each load of a backoff, and one case for all the loads of a protocol.
const tunedBesideAProtocol = `case,nodes,load,q,cutoff,protocol,state,mean_delay
a,50,0.1,0.6,16,none,stationary,1.5
b,50,0.3,0.4,4,none,stationary,15
c,50,0.1,,,pseudo-bayes,stationary,1.4
c,50,0.3,,,pseudo-bayes,stationary,7
c,50,0.4,,,pseudo-bayes,growing,
c,50,0.5,,,pseudo-bayes,growing,
`

func TestABackoffTunedAtEachLoadIsOneSeriesBesideAProtocol(t *testing.T) {
	figure := figureOf(t, Request{X: "load", Y: "mean_delay", By: "protocol", NoFormulas: true}, tunedBesideAProtocol)
	require.Len(t, figure, 1)
	name := chart.Literal("pseudo-bayes")
	want := []string{"backoff, simulated", name + ", simulated"}
	assert.Equal(t, want, namesOf(figure[0], chart.Markers))
	assert.Contains(t, figure[0].Footnote, "these change too: q, cutoff.")
	assert.Contains(t, figure[0].Footnote, "2 of 6 points ("+name+", load = 0.4, 0.5)")
}

func TestCasesThatShareAPlaceAreNotOneSeries(t *testing.T) {
	table := tunedBesideAProtocol + "d,50,0.3,0.2,4,none,stationary,30\n"
	figure := figureOf(t, Request{X: "load", Y: "mean_delay", By: "protocol", NoFormulas: true}, table)
	assert.Len(t, figure, 4, "a panel for each case")
}

// beacons has a name that was given as a duration, and one that was not. A slot is 2 ms.
const beacons = `nodes,load,traffic,age,access,airtime,slot_seconds,interval,k,let,mean_age
400,0,saturated,true,unslotted,1,0.002,50,3,interval (time); k,900
400,0,saturated,true,unslotted,1,0.002,250,3,interval (time); k,700
400,0,saturated,true,unslotted,1,0.002,50,4,interval (time); k,950
400,0,saturated,true,unslotted,1,0.002,250,4,interval (time); k,750
`

func TestANameThatWasGivenAsADurationIsDrawnAsOne(t *testing.T) {
	panel := panelOf(t, Request{X: "interval", Y: "mean_age", By: "k"}, beacons)
	assert.Equal(t, "interval (ms)", panel.X.Label)
	assert.InDelta(t, 500, panel.Series[0].Points[1].X, 1e-9)

	longest := []results.Condition{{Column: "interval", Operator: "=", Value: "0.5s"}}
	panel = panelOf(t, Request{X: "k", Y: "mean_age", By: "interval", Where: longest}, beacons)
	assert.Equal(t, "k", panel.X.Label)
	assert.Equal(t, []string{"interval = 500 ms, simulated"}, namesOf(panel, chart.Markers))
}

func TestATitleGivesSaturatedNodesNoLoad(t *testing.T) {
	panel := panelOf(t, Request{X: "interval", Y: "mean_age", By: "k"}, beacons)
	assert.Equal(t, "nodes = 400, traffic = saturated, access = unslotted, airtime = 2 ms", panel.Title)
}
