package model

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func twoClasses() Network {
	return Network{Q: 0.5, Cutoff: 4, Channels: 2, Traffic: "periodic", Jitter: 3}.WithClasses(
		ClassSpec{Name: "Smart  meters", Network: Network{Nodes: 90, Load: 0.1, Buffer: 2}},
		ClassSpec{Network: Network{Nodes: 10, Load: 0.2, SendRule: "1, 1/2", Traffic: "random"}},
	)
}

func TestAClassInheritsOnlyWhatItCanUse(t *testing.T) {
	network := twoClasses()
	require.NoError(t, network.Validate())
	assert.Equal(t, []string{
		"name=Smart meters nodes=90 load=0.1 q=0.5 cutoff=4 buffer=2 traffic=periodic jitter=3",
		"name=2 nodes=10 load=0.2 send-rule=1,0.5",
	}, network.Classes.Texts())
	assert.Equal(t, Network{Nodes: 100, Load: 0.3, Channels: 2, Classes: network.Classes}, network)
	assert.Equal(t, Network{Nodes: 10, Load: 0.2, SendRule: "1,0.5", Channels: 2}, network.EachClass()[1].Network)
	assert.Equal(t,
		"channels=2; Smart meters: n=90 load=0.1 q=0.5 K=4 traffic=periodic jitter=3 buffer=2; "+
			"2: n=10 load=0.2 send-rule=1,0.5",
		Point{Network: network}.String())
}

func TestNetworksWithEqualClassesAreEqual(t *testing.T) {
	seen := map[Network]bool{twoClasses(): true}
	assert.True(t, seen[twoClasses()])
	assert.True(t, seen[twoClasses().WithClasses(twoClasses().EachClass()...)])

	withLargerBuffers := Point{Network: twoClasses()}.WithEachClassChanged(func(class *Point) { class.Buffer++ })
	assert.False(t, seen[withLargerBuffers.Network])

	text, err := json.Marshal(twoClasses())
	require.NoError(t, err)
	var readBack Network
	require.NoError(t, json.Unmarshal(text, &readBack))
	assert.True(t, seen[readBack])
}

func TestAnUnsoundClassIsRefusedByName(t *testing.T) {
	sound := Network{Nodes: 2, Load: 0.1, Q: 0.5, Cutoff: 1}
	changedAfterwards := sound.WithClasses(ClassSpec{})
	changedAfterwards.Q = 0.1
	for want, network := range map[string]Network{
		`class "a": q 2`:              sound.WithClasses(ClassSpec{Name: "a", Network: Network{Q: 2}}),
		"is the whole network's":      sound.WithClasses(ClassSpec{Network: Network{Channels: 3}}),
		"two classes have that name":  sound.WithClasses(ClassSpec{Name: "A b"}, ClassSpec{Name: "a-b"}),
		"cannot be a name":            sound.WithClasses(ClassSpec{Name: "=1"}),
		"one class too many":          sound.WithClasses(make([]ClassSpec, MaxClasses+1)...),
		"too many in all the classes": sound.WithClasses(ClassSpec{}, ClassSpec{Network: Network{Nodes: MaxNodes}}),
		"was set after the classes":   changedAfterwards,
	} {
		assert.ErrorContains(t, network.Validate(), want)
	}
}

func TestTheParameterOfOneClassAndOfTheWhole(t *testing.T) {
	point := Point{Network: twoClasses()}
	for name, want := range map[string]string{"smart_meters.buffer": "2", "buffer": "", "nodes": "100", "wait": "0"} {
		param, known := ParamNamed(name)
		require.True(t, known, name)
		assert.Equal(t, want, param.Common(point), name)
	}
	_, known := ParamNamed("smart_meters.channels")
	assert.False(t, known)
}

func TestTheModelOfClassesBoundsThemAll(t *testing.T) {
	m := OfNetwork(twoClasses())
	assert.Equal(t, []string{"Smart meters", "2"}, m.ClassNames())
	assert.Equal(t, 1, m.ClassIndex("2"))
	assert.Equal(t, 100, m.Nodes)
	assert.Zero(t, m.Buffer, "the second class has no limit")
	assert.InDelta(t, 16, m.SlowestAttemptSlots(), 0)
	assert.InDelta(t, 16+2, m.SumOverClasses(func(class Model) float64 { return class.DeepestAttemptSlots() }), 0)
	assert.InDelta(t, 900, m.MaxOverClasses(func(class Model) float64 { return class.Period() }), 0)
	assert.Equal(t, 1, m.OfClass(0).OtherClasses)
	require.ErrorContains(t, m.CheckWalkable(), "periodic")
	assert.NoError(t, Point{Network: twoClasses()}.Walkable().Model().CheckWalkable())
}
