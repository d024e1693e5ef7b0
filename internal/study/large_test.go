package study

import (
	"context"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
)

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestALongRangeTakesNoMemoryForItsValues(t *testing.T) {
	const count = maxCachedValues + 1
	before := liveBytes()
	s := parsed(t, fmt.Sprintf("nodes = { from = 1, to = %d, count = %[1]d }\nload = 0.1\nq = 0.1\ncutoff = 1", count))
	assert.Less(t, liveBytes()-before, int64(16*count))
	assert.Equal(t, 12345, s.Point(12344).Nodes)
}

func TestReadingAStudyCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := &Study{Source: []byte("nodes = { from = 1, to = 1e6, count = 1e6 }\nload = 0.1\nq = 0.1\ncutoff = 1")}
	assert.ErrorIs(t, s.read(ctx, fileSource{}), context.Canceled)
}
