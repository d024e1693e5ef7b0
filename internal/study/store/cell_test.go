package store

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestTheCountsOfACellAreStoredWhole(t *testing.T) {
	radio := model.LoRaWAN{Radius: 10_000, Confirmed: 0.2, Demodulators: 2}
	network := fastsim.Network{Nodes: 500, Load: 1, Payload: 20, LoRaWAN: radio}
	config := fastsim.Config{Network: network.InRegion("eu868"), Slots: 2000, Windows: 2}
	run, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1})
	require.NoError(t, err)
	for _, count := range countsOfCell(run[0].Cell) {
		require.Positive(t, *count, "the run has something of every count")
	}

	text, err := json.Marshal(newReplication(config, run[0]))
	require.NoError(t, err)
	var stored replication
	require.NoError(t, json.Unmarshal(text, &stored))
	restored := stored.counts(config)
	assert.Equal(t, run[0].Windows, restored.Windows)
	assert.Equal(t, run[0].Deployment, restored.Deployment)
}
