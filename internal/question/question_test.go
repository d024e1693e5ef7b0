package question

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/param"
)

func TestMarshalKeepsTextReadableAndWritesUnknownsAsNull(t *testing.T) {
	result := struct {
		Header
		Answer string   `json:"answer"`
		Delay  Interval `json:"delay"`
	}{Header: NewHeader(nil), Answer: "delay <= 2s", Delay: NewInterval(measure.Undefined())}

	text, err := Marshal(result)
	require.NoError(t, err)
	assert.Contains(t, string(text), `"delay <= 2s"`)
	assert.JSONEq(t, `{
		"format_version": 1, "warnings": [], "answer": "delay <= 2s",
		"delay": {"mean": null, "stderr": null, "low": null, "high": null, "drifts": false, "unreliable": false}
	}`, string(text))
}

func TestAConfigIsOneFlatObjectThatReadsBack(t *testing.T) {
	network := fastsim.Network{Q: 0.5, Cutoff: 2}.WithClasses(
		fastsim.Class{Name: "meters", Network: fastsim.Network{Nodes: 5, Load: 0.1}},
		fastsim.Class{Name: "alarms", Network: fastsim.Network{Nodes: 2, Load: 0.01}},
	)
	written := Config[Streams]{Point: model.Point{Network: network}, Params: param.Network, Settings: Streams{Seed: 7}}
	text, err := json.Marshal(written)
	require.NoError(t, err)

	var flat struct {
		Seed    int
		Classes []struct {
			Name  string
			Nodes int
		}
	}
	require.NoError(t, json.Unmarshal(text, &flat))
	assert.Equal(t, 7, flat.Seed)
	require.Len(t, flat.Classes, 2)
	assert.Equal(t, "alarms", flat.Classes[1].Name)
	assert.Equal(t, 2, flat.Classes[1].Nodes)

	var read Config[Streams]
	require.NoError(t, json.Unmarshal(text, &read))
	assert.Equal(t, written.Point, read.Point)
	assert.Equal(t, written.Settings, read.Settings)
}

func TestDriftIsTheGraverCaveat(t *testing.T) {
	assert.Empty(t, Interval{}.Caveat())
	assert.Equal(t, "unreliable", Interval{Unreliable: true}.Caveat())
	assert.Equal(t, "no steady state", Interval{Drifts: true, Unreliable: true}.Caveat())
}

func TestATableLeavesOutWhatCouldNotHaveBeenOtherThanZero(t *testing.T) {
	lossless := finding.Summary{
		Config: fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 1}},
	}
	lossy := lossless
	lossy.Config.Buffer = 1
	zero := measure.Interval{}

	assert.False(t, IsInformative(lossless, measure.LossFraction, zero))
	assert.True(t, IsInformative(lossy, measure.LossFraction, zero))
	assert.False(t, IsInformative(lossy, measure.UnheardNodes, zero))
	assert.True(t, IsInformative(lossy, measure.Throughput, zero))
	assert.False(t, IsInformative(lossy, measure.Throughput, measure.Undefined()))
}

func TestOnlyANetworkThatIsKnownNotToRecoverIsOfferedItsLifetime(t *testing.T) {
	network := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.1, Cutoff: 1}
	assert.Nil(t, CollapseCommand(param.Typed{}, network, 0, nil))
	assert.Nil(t, CollapseCommand(param.Typed{}, network, 0, new(true)))
	assert.Equal(t, new("aloha collapse --nodes 50 --load 0.3 --q 0.1 --cutoff 1 --slot-time 5ms"),
		CollapseCommand(param.Typed{}, network, 5*time.Millisecond, new(false)))
}

func TestARunKeepsEachClassApartFromTheWhole(t *testing.T) {
	network := fastsim.Network{Nodes: 5, Load: 0.1, Q: 0.5, Cutoff: 1}.WithClasses(fastsim.Class{Name: "a"})
	run := NewRun(finding.Summary{
		Config:       fastsim.Config{Network: network, Warmup: 10, Slots: 100, Seed: 3},
		Replications: 4,
		Metrics:      measure.Set{measure.Throughput: {Mean: 0.1}, measure.Throughput.OfClass("a"): {Mean: 0.2}},
	}, param.Typed{})
	assert.Equal(t, Metrics{measure.Throughput: {Mean: 0.1}}, run.Metrics)
	assert.Equal(t, []Class{{Name: "a", Metrics: Metrics{measure.Throughput: {Mean: 0.2}}}}, run.Classes)
	streams := Streams{Replications: 4, Seed: 3, EngineVersion: fastsim.EngineVersion}
	assert.Equal(t, Lengths{Warmup: 10, Slots: 100, Streams: streams}, run.Config.Settings)
}

func TestRealUnitsBringTheAssumptionThatIsEasyToOverlook(t *testing.T) {
	for _, test := range []struct {
		name        string
		access      string
		successTime float64
		slotSeconds float64
		want        string
	}{
		{name: "slots with no length"},
		{name: "slots with a length", slotSeconds: 0.01, want: commonClock},
		{name: "no slots", access: "unslotted", slotSeconds: 0.01},
		{name: "sensing with no packet length", access: "sensing", slotSeconds: 9e-6, want: oneSlotEach},
		{name: "sensing with a packet length", access: "sensing", successTime: 30, slotSeconds: 9e-6},
	} {
		var request param.Request
		request.Network = fastsim.Network{
			Nodes: 5, Load: 0.01, Q: 0.5, Cutoff: 1, Access: test.access, SuccessTime: test.successTime,
		}
		request.SetSlot(test.slotSeconds)
		origin := NewOrigin(request, "")
		assert.Equal(t, test.want, origin.Assumption(), test.name)
		assert.InDelta(t, test.slotSeconds, origin.SecondsPerSlot(), 0, test.name)
	}
}
