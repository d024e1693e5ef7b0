package record

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/internal/base/model"
)

func TestDelayBinsAreNarrow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		delay := rapid.Int64Range(1, 2e15).Draw(t, "delay")
		d := NewDelays(Spec{Observe: model.Observe{Delays: true}})
		d.Add(delay, 1)
		bin := (&Log{Delays: d}).DelayBins()[0]
		require.True(t, bin.Low <= delay && delay <= bin.High && 128*(bin.High-bin.Low) < bin.Low, bin)
		require.True(t, delay >= 256 || bin.Low == bin.High, bin)
	})
}
