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

// dealt is what became of a slot's senders.
type dealt struct {
	winners, losers     []int32
	freshWon, freshLost int64
	collisions          int64 // channels on which some met
}

// deal takes a list of senders, and a number of fresh ones that have no station. No branch
// depends on a sender's luck, which no processor could predict.
func (c *channels) deal(due *wheel.Wheel, first int32, fresh int64) (d dealt) {
	picks, users, used := c.picks[:0], c.users, int64(0)
	for id := first; id != wheel.None; id = due.After(id) {
		picks = append(picks, pick{station: id})
	}
	listed := int64(len(picks))
	picks = slices.Grow(picks, int(fresh))[:listed+fresh]
	for i := range picks {
		channel, ok := c.choices.TryBelow(uint32(len(users)))
		if !ok {
			channel = c.choices.Below(int64(len(users)))
		}
		used -= less(int64(users[channel]), 1)
		users[channel]++
		picks[i].channel = int32(channel)
	}
	outcome := slices.Grow(c.outcome[:0], int(listed))[:listed]
	c.picks, c.outcome = picks, outcome

	// Winners fill the outcome from the front, and losers from the back. Clearing a channel
	// leaves its other senders not alone either.
	front, back := int64(0), listed-1
	for _, p := range picks[:listed] {
		outcome[front], outcome[back] = p.station, p.station
		alone := less(int64(users[p.channel]^1), 1)
		front, back, users[p.channel] = front-alone, back+^alone, 0
	}
	for _, p := range picks[listed:] {
		d.freshWon -= less(int64(users[p.channel]^1), 1)
		users[p.channel] = 0
	}
	d.winners, d.losers, d.freshLost, d.collisions = outcome[:front], outcome[front:], fresh-d.freshWon, used-front-d.freshWon
	return d
}
