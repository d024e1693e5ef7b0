package model

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/protocol"
)

const tenNodes = "nodes=10 load=0.2 "

func TestWhatAProtocolOrRepeatsReplaceIsRefused(t *testing.T) {
	for words, want := range map[string]string{
		"protocol=mild q=0.5":              "q 0.5: has no meaning with a protocol",
		"protocol=mild cutoff=2":           "cutoff 2: has no meaning with a protocol, which",
		"protocol=mild window-rule=1,2":    "has no meaning with a protocol",
		"protocol=gen2 access=unslotted":   "unslotted access does not have",
		"protocol=gen2 wait=2":             "wait 2: has no meaning with protocol gen2",
		`protocol={send="nodes/5"}`:        "gives 2, but a probability must be from 0 to 1; here nodes = 10",
		"protocol={copies=3} channels=2":   "make 2",
		"protocol={frame=2e8} channels=6":  "up to 1e9 places",
		"repeats=3 retry-limit=1 window=4": "has no meaning with repeats",
		"repeats=0":                        "from 1 to 1e6",
		"window=4 drop=oldest":             "unless the buffer is finite",
	} {
		_, err := readPoint(Steady, tenNodes+words)
		assert.ErrorContains(t, err, want, words)
	}
	_, err := readPoint(Bursts, "nodes=9 protocol=framed barring=0.5 barring-time=9")
	assert.ErrorContains(t, err, "barring 0.5: has no meaning with protocol framed")
	for _, words := range []string{
		"protocol=mild access=unslotted wait=2 duty-cycle=0.1 repeats=2", "protocol=gen2 access=sensing success-time=9",
		"protocol={copies=3} channels=3", "protocol={frame=1e9}", "repeats=1", "repeats=3 window=9",
	} {
		steadyPoint(t, tenNodes+words)
	}
}

func TestNoTraitPromisesAnythingOfAProtocol(t *testing.T) {
	for _, name := range protocol.BuiltInNames() {
		m := steadyPoint(t, tenNodes+"protocol="+name).Model()
		for trait, holds := range map[string]bool{
			"TossesCoins": m.TossesCoins(), "IsPaperModel": m.IsPaperModel(), "SendsAtOnce": m.SendsAtOnce(),
			"Deadlocks": m.Deadlocks(), "RetriesInStep": m.RetriesInStep(), "HasMiniatures": m.HasMiniatures(),
		} {
			assert.False(t, holds, "%s of %s", trait, name)
		}
		assert.Equal(t, name == "threshold", m.MeasuresAge, name)
		assert.Equal(t, m.Protocol.Kind == protocol.Steered, m.IsSteered())
	}
	assert.False(t, steadyPoint(t, "nodes=1 load=0.2 protocol=mild").Model().EndsEmpty())
}

func TestRepeatsDropsAndTheAgeReachTheModel(t *testing.T) {
	repeated := steadyPoint(t, "nodes=1 load=0.2 repeats=3 q=0.5 cutoff=1").Model()
	assert.Equal(t, []int{3, 3}, []int{repeated.Repeats, repeated.MaxAttempts})
	assert.Equal(
		t,
		[]bool{true, false, false},
		[]bool{repeated.CanLose(), repeated.EndsEmpty(), repeated.TossesCoins()},
	)
	assert.Equal(t, steadyPoint(t, tenNodes+"retry-limit=0").Model(), steadyPoint(t, tenNodes+"repeats=1").Model())
	assert.Equal(
		t,
		1,
		steadyPoint(t, "nodes=2 load=0.2 protocol=mild repeats=1").Model().Repeats,
		"mild learns nothing",
	)

	dropping := steadyPoint(t, paperPoint+"buffer=1 drop=oldest").Model()
	assert.True(t, dropping.DropsOldest && !dropping.TossesCoins())

	observed := WithPoint(Config{Observe: Observe{Age: true}}, steadyPoint(t, paperPoint))
	assert.Equal(t, steadyPoint(t, paperPoint+"age=true"), PointOf(observed))
	assert.Equal(t, "n=50 load=0.3 q=0.02 K=1 age", Label(observed))
	assert.True(t, Of(observed).MeasuresAge && Of(observed).IsPaperModel())
	assert.False(t, AllowsHeadStart(observed))
}

func TestAFormulaSeesItsClassUnlessTheReceiverSteers(t *testing.T) {
	sizesUnder := func(text string) (sizes []float64) {
		given, err := protocol.Parse(text)
		require.NoError(t, err)
		network := Network{Load: 0.1, Protocol: given}.WithClasses(
			ClassSpec{Network: Network{Nodes: 3}}, ClassSpec{Network: Network{Nodes: 7, Buffer: 2}})
		require.NoError(t, network.Validate())

		encoded, err := json.Marshal(network)
		require.NoError(t, err)
		var readBack Network
		require.NoError(t, json.Unmarshal(encoded, &readBack))
		assert.True(t, readBack == network, "%s", encoded) //nolint:testifylint // The operator is what is promised.

		for _, class := range OfNetwork(network).Classes {
			size, _ := class.Protocol.Constant("size")
			sizes = append(sizes, size)
		}
		return sizes
	}
	assert.Equal(t, []float64{3, 7}, sizesUnder(`{name = "x y", wait = "if(i = 0, 0, size)", let.size = "nodes"}`))
	assert.Equal(t, []float64{10, 10}, sizesUnder(`{frame = "size", copies = 8, let.size = "nodes"}`))

	framed, _ := protocol.BuiltIn("framed")
	mixed := Network{Nodes: 3, Load: 0.1, Protocol: framed}.WithClasses(
		ClassSpec{}, ClassSpec{Network: Network{Q: 0.5, Cutoff: 1}})
	assert.ErrorContains(t, mixed.Validate(), "the same protocol and constants in every class")
}

func TestEveryNameThatAProtocolMayUseIsANumberOfTheNetwork(t *testing.T) {
	for _, name := range protocol.Parameters {
		param, known := ParamNamed(name)
		assert.True(t, known && param.IsNumber() && param.Column() == name, name)
	}
	m := steadyPoint(t, tenNodes+`access=sensing success-time=7 protocol={wait="collision_time/rate"}`).Model()
	wait, _ := m.Protocol.Fixed(protocol.WaitKey)
	assert.InDelta(t, 350, wait, 1e-9)
}
