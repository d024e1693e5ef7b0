package fastsim

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// channels finds which of a slot's senders are alone on the channel that they pick.
type channels struct {
	choices variate.Words
	users   []int32 // by channel; zero between slots

	// These grow to the most senders that a slot has had.
	picks   []pick
	outcome []int32
}

type pick struct{ station, channel int32 }

func newChannels(n Network) *channels {
	usual := min(n.Nodes, 1024+4*n.Channels)
	return &channels{users: make([]int32, n.Channels), picks: make([]pick, 0, usual), outcome: make([]int32, usual)}
}

// deal splits a list of senders, and counts the channels on which some met. No branch
// depends on a sender's luck, which no processor could predict.
func (c *channels) deal(due *wheel.Wheel, first int32) (winners, losers []int32, collisions int64) {
	picks, users, used := c.picks[:0], c.users, int64(0)
	for id := first; id != wheel.None; id = due.After(id) {
		channel, ready := c.choices.PeekBelow(uint32(len(users)))
		if ready {
			c.choices.Pass(-1)
		} else {
			channel = c.choices.Below(int64(len(users)))
		}
		used -= less(int64(users[channel]), 1)
		users[channel]++
		picks = append(picks, pick{id, int32(channel)})
	}
	outcome := slices.Grow(c.outcome[:0], len(picks))[:len(picks)]
	c.picks, c.outcome = picks, outcome

	// Winners fill the outcome from the front, and losers from the back.
	front, back := int64(0), int64(len(picks)-1)
	for _, p := range picks {
		outcome[front], outcome[back] = p.station, p.station
		alone := less(int64(users[p.channel]), 2)
		front, back = front-alone, back+^alone
	}
	for _, p := range picks {
		users[p.channel] = 0
	}
	return outcome[:front], outcome[front:], used - front
}
