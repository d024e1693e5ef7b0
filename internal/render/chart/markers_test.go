package chart

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

func TestAJoinKeepsToOneStateAndStopsAtAGap(t *testing.T) {
	points := []Point{
		{X: 1, Y: 3},
		{X: 2, Y: 3, Caveat: Survivors},
		{X: 2, Y: 1, Caveat: Growing},
		{X: 3, Y: 1, Caveat: Growing},
		{X: 5, Y: 1, AfterGap: true},
	}
	want := [][2]Point{{points[0], points[1]}, {points[2], points[3]}}
	assert.Equal(t, want, Series{Joined: true, Points: points}.joins())
}

func TestTheGravestCaveatIsShown(t *testing.T) {
	for _, test := range []struct {
		state    finding.State
		doubtful bool
		want     Caveat
	}{
		{state: finding.Stationary},
		{state: finding.Stationary, doubtful: true, want: Doubtful},
		{state: finding.Metastable, doubtful: true, want: Metastable},
		{state: finding.Growing, doubtful: true, want: Growing},
		{state: finding.Split, want: Growing},
	} {
		assert.Equal(t, test.want, CaveatOf(test.state, test.doubtful), test)
	}
}
