package nodes

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// givesUp fails every packet of a burst 40 times, adds attempts to that stall, and reports whether the burst is given
// up.
func givesUp(network model.Network, budget, attempts int64) bool {
	point := model.Point{Network: network, Burst: model.Burst{Over: 1}}
	n, schedule := begin(record.Spec{Model: point.Model(), Horizon: budget})
	for _, c := range n.Classes {
		for node := range uint32(c.Spec.Nodes) {
			c.Wake(node, 0)
			head := c.Head(node)
			for range 40 {
				head, _ = c.EndAttempt(head, false, 1)
			}
			schedule.heads = append(schedule.heads, head)
		}
	}
	n.Classes[0].Stretch.Attempts += attempts
	n.CloseStretch(100)
	return n.Burst.Jammed
}

func TestAStalledBurstIsGivenUpOnlyIfTheStallWillLast(t *testing.T) {
	const noBudget = input.MaxSlots
	coins := func(access string, nodes int) model.Network {
		return model.Network{Access: access, Nodes: nodes, Q: 0.5, Cutoff: 1}
	}
	windows := func(access string, nodes int, rule string, wait int) model.Network {
		return model.Network{Access: access, Nodes: nodes, WindowRule: rule, Wait: wait}
	}
	together := func(a, b model.Network) model.Network {
		return model.Network{Access: a.Access}.WithClasses(model.ClassSpec{Network: a}, model.ClassSpec{Network: b})
	}
	endless := model.Network{Nodes: 5, Q: 0.5, Cutoff: model.Infinite}
	for name, test := range map[string]struct {
		network          model.Network
		budget, attempts int64
		want             bool
	}{
		// An attempt among n that send half of the time succeeds with a chance of 2^(1−n).
		"a chance of 2⁻²⁵":                 {coins("", 26), noBudget, 0, true},
		"a chance of 2⁻²³":                 {coins("", 24), noBudget, maxStalledAttempts / 2, false},
		"a stall that overrules the model": {coins("", 24), noBudget, maxStalledAttempts, true},
		"a budget with room for a success": {coins("", 26), 1000, 0, false},
		"a budget without":                 {coins("", 60), 1000, 0, true},
		"coins with sensing":               {coins("sensing", 26), noBudget, 0, true},

		"a deadlock in slots":     {windows("", 2, "1", 3), noBudget, 0, true},
		"a deadlock without":      {windows("unslotted", 2, "0", 3), noBudget, 0, true},
		"a deadlock with sensing": {windows("sensing", 2, "1", 3), 1000, 0, true},
		"a deadlock of classes":   {together(windows("", 1, "1", 3), windows("", 1, "1", 3)), noBudget, 0, true},
		"classes out of step":     {together(windows("", 1, "1", 3), windows("", 1, "1", 4)), noBudget, 0, false},
		"a class that is drowned": {together(windows("", 2, "1", 0), endless), noBudget, 0, true},
		"a class with gaps":       {together(windows("", 200, "1", 3), endless), noBudget, 0, false},
		"no last phase":           {endless, noBudget, 2 * maxStalledAttempts, false},

		"counters that may draw 0":   {windows("sensing", 500, "2", 0), noBudget, 0, false},
		"the same, for a long time":  {windows("sensing", 500, "2", 0), noBudget, maxAttemptsPerSuccess, true},
		"counters that must wait":    {windows("sensing", 500, "2", 1), noBudget, 0, true},
		"a bunch that may spread":    {windows("unslotted", 500, "1", 9), noBudget, 0, false},
		"a bunch that has spread":    {windows("unslotted", 500, "1", 9), noBudget, 200_000, true},
		"a few that are often heard": {windows("unslotted", 4, "2", 0), noBudget, 200_000, false},
	} {
		assert.Equal(t, test.want, givesUp(test.network, test.budget, test.attempts), name)
	}
}

// The test follows one stuck packet, and adds up the time at which an attempt could begin and not overlap it.
func TestTheChanceOfAnOverlapIsTheShareOfTimeWithoutRoom(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for network, drawWait := range map[model.Network]func() float64{
		{WindowRule: "3", Airtime: 2}:           func() float64 { return 3 * random.Float64() },
		{WindowRule: "3", Airtime: 2, Wait: 4}:  func() float64 { return 4 + 3*random.Float64() },
		{WindowRule: "1", Airtime: 2}:           random.Float64,
		{SendRule: "0.25", Airtime: 2, Wait: 1}: func() float64 { return 1 + 3*random.ExpFloat64() },
	} {
		var room, total float64
		for range 100_000 {
			gap := drawWait()
			room += max(0, gap-network.Airtime)
			total += gap + network.Airtime
		}
		network.Nodes = 2
		network.Access = "unslotted"
		crowd := model.OfNetwork(network)
		assert.InDelta(t, 1-room/total, overlapChance(crowd, crowd), 0.005, network)
	}
}
