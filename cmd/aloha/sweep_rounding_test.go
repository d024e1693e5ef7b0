package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Processors round 2⁻¹⁵ either way. A list stands for the range as each of them has stored it.
func TestAFolderOpensWhicheverWayItsRangeWasRounded(t *testing.T) {
	const rest = "nodes = 2\nload = 1e-7\ncutoff = 1\nwarmup = 0\nslots = 100\nreplications = 2\n"
	for _, half := range []string{"3.051757812e-05", "3.051757813e-05"} {
		values := []string{"'1/16'"}
		for power := 5; power < 20; power++ {
			values = append(values, fmt.Sprintf("%.10g", math.Ldexp(1, -power)))
		}
		values[11] = half
		out := t.TempDir()
		ran, want := sweepInto(t, out, rest+"q = ["+strings.Join(values, ", ")+", '1/1048576']")
		require.Equal(t, int64(2*17), ran)
		ran, got := sweepInto(t, out, rest+"q = { from = '1/16', to = '1/1048576', count = 17, scale = 'log' }")
		assert.Zero(t, ran, half)
		assert.Equal(t, want, got, half)
	}
}
