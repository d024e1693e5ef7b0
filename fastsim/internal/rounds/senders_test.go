package rounds

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

func TestEachHeadTossesItsOwnCoin(t *testing.T) {
	const rounds = 50_000
	assertShare := func(want float64, count int, label string) {
		assert.InDelta(t, want*rounds, count, 5*math.Sqrt(want*(1-want)*rounds)+1, label)
	}
	for _, c := range []struct {
		heads int
		send  float64
	}{{1, 0.4}, {5, 0.3}, {8, 0.99}, {40, 0.03}, {3, 0.004}, {30, 0.4}} {
		draw := newSenderDraw()
		draw.rekey(1, 0)
		heads := make([]wheel.Packet, c.heads)
		bySenders, byHead := make([]int, c.heads+1), make([]int, c.heads)
		for range rounds {
			for i := range heads {
				heads[i] = wheel.Packet(i)
			}
			senders := draw.choose(heads, c.send)
			bySenders[senders]++
			for _, head := range heads[:senders] {
				byHead[head]++
			}
		}
		binomial := distuv.Binomial{N: float64(c.heads), P: c.send}
		for senders, count := range bySenders {
			assertShare(binomial.Prob(float64(senders)), count, fmt.Sprint(c, " senders ", senders))
		}
		for head, count := range byHead {
			assertShare(c.send, count, fmt.Sprint(c, " head ", head))
		}
	}
}
