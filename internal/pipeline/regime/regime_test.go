package regime

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// network returns 100 nodes with a load of 0.3, after some changes. With every node busy, it has 20 senders in a slot.
func network(changes ...func(*model.Network)) model.Model {
	n := model.Network{Nodes: 100, Load: 0.3, Q: 0.2, Cutoff: 1}
	for _, change := range changes {
		change(&n)
	}
	return model.OfNetwork(n)
}

func noRetries(n *model.Network)  { n.MaxAttempts = 1 }
func retryLimit(n *model.Network) { n.MaxAttempts = 8 }
func gentle(n *model.Network)     { n.Q = 0.01 }

// rates describes a window of 10⁴ slots, in which 3,000 packets arrive. Six deviations of that count are 329.
type rates struct {
	senders   float64 // per slot
	delivered int64
	lost      int64
	busyNodes float64
}

const windowSlots, windowArrivals = 10_000, 3000

var (
	working  = rates{senders: 0.5, delivered: 3000, busyNodes: 5}
	filling  = rates{senders: 0.5, delivered: 2600, busyNodes: 50}
	draining = rates{senders: 0.9, delivered: 3400, busyNodes: 90}
	nearFull = rates{senders: 0.9, delivered: 2900, busyNodes: 99}
	jammed   = rates{senders: 3, delivered: 1500, lost: 1500, busyNodes: 15}
	swamped  = rates{senders: 3, delivered: 1500, busyNodes: 99}
)

func (r rates) tally() tally.Tally {
	return tally.Tally{
		Slots:     windowSlots,
		Arrivals:  windowArrivals,
		Successes: r.delivered,
		Losses:    r.lost,
		Backlog:   windowArrivals - r.delivered - r.lost,
		Attempts:  r.senders * windowSlots,
		BusySlots: r.busyNodes * windowSlots,
	}
}

// replication joins some windows, and carries the backlog from each to the next.
func replication(windows ...rates) tally.Counts {
	var counts tally.Counts
	for _, window := range windows {
		counted := window.tally()
		counted.Backlog += counts.Backlog
		counts.Tally = counts.Then(counted)
		counts.Windows = append(counts.Windows, counted)
	}
	return counts
}

func TestTroubleNeedsBothACauseAndAnEffect(t *testing.T) {
	fullBuffers := rates{senders: 0.4, delivered: 2700, lost: 300, busyNodes: 99}
	gridlock := rates{senders: 9, delivered: 10, busyNodes: 45}
	newestOnly := func(n *model.Network) {
		n.Buffer = 1
		n.DropOldest = true
	}
	for _, c := range []struct {
		name    string
		network model.Model
		window  rates
		want    Regime
	}{
		{"it carries its load", network(), working, Working},
		{"nothing is sent", network(), rates{lost: 3000}, Working},
		{"the backlog rises", network(), filling, Moving},
		{"the backlog falls", network(), draining, Moving},
		{"busy, but within chance of keeping up", network(), nearFull, Working},
		{"crowded, but it loses under 1%", network(), rates{senders: 1.1, delivered: 2971, lost: 29}, Working},
		{"crowded, and it loses 1%", network(), rates{senders: 1.1, delivered: 2970, lost: 30}, Jammed},
		{"lossy, with no crowd", network(), rates{senders: 0.4, delivered: 2700, lost: 300, busyNodes: 9}, Working},
		{"no node is idle, and buffers overflow", network(), fullBuffers, Jammed},
		{"no node is idle, and packets pile up", network(), swamped, Collapsed},
		{"a gridlock, with half the nodes idle", network(), gridlock, Collapsed},
		{"a gridlock that drops will end", network(retryLimit), gridlock, Moving},
		{"a gridlock that backing off will end", network(gentle), gridlock, Moving},
		{"busy with the newest packets", network(newestOnly), fullBuffers, Working},
		{"crowded with the newest packets", network(newestOnly), rates{senders: 1.1, delivered: 2700, lost: 300}, Working},
		{"jammed with the newest packets", network(newestOnly), jammed, Jammed},
		{"crowded by repeats", network(func(n *model.Network) { n.Repeats = 3 }), jammed, Working},
		{"crowded, without retries", network(noRetries), jammed, Working},
		{"busy, without retries", network(noRetries), fullBuffers, Working},
	} {
		assert.Equal(t, c.want, Of(c.network, c.window.tally()), c.name)
	}
}

func TestNodesThatAreBusyWithFreshPacketsHaveNotCollapsed(t *testing.T) {
	lone := model.OfNetwork(model.Network{Nodes: 1, Load: 1, Q: 0.5, Cutoff: 1})
	assert.Equal(t, Moving, Stretch{Model: lone, BusyShare: 1, KnownToGrow: true}.Regime())
	assert.Equal(t, Collapsed, Stretch{Model: network(), BusyShare: 1, KnownToGrow: true}.Regime())
}

// Poisson senders at a rate G on each channel leave a clear share of e^−G.
func TestContentionOfPoissonSenders(t *testing.T) {
	for _, channels := range []int{1, 4} {
		wide := network(func(n *model.Network) {
			n.Channels = channels
			n.Nodes = 1000
		})
		for senders, want := range map[float64]Channels{
			0.9: {},
			1.1: {Contention: Heavy, Overloaded: true},
			2:   {Contention: SelfSustaining, Overloaded: true},
			7:   {Contention: SelfSustaining, Overloaded: true},
			9:   {Contention: Gridlock, Overloaded: true, Gridlocked: true},
			800: {Contention: Dead, Overloaded: true, Gridlocked: true},
		} {
			assert.Equal(t, want, ChannelsAt(wide, senders*float64(channels), math.Exp(-senders)), senders)
		}
	}
	// Senders that come in bunches can collide often, and yet be few on average.
	assert.Equal(t, Channels{Contention: SelfSustaining}, ChannelsAt(network(), 0.5, 0.1))
	assert.Zero(t, ChannelsAt(network(noRetries), 800, 0))
}

func TestReplicationsAreSetApartOnlyIfTheyShowTwoStates(t *testing.T) {
	steady := replication(working, working, working)
	collapse := replication(working, swamped, swamped)
	lateJam := replication(working, working, jammed)
	passingJam := replication(working, jammed, working)
	uncrowdedGrowth := replication(rates{senders: 0.3, delivered: 2000, busyNodes: 99})
	for _, c := range []struct {
		name            string
		network         model.Model
		replications    []tally.Counts
		kept, collapsed int
	}{
		{"all work", network(), []tally.Counts{steady, steady}, 2, 0},
		{"one collapsed", network(), []tally.Counts{steady, collapse, steady}, 2, 1},
		{"one ended jammed", network(), []tally.Counts{steady, lateJam}, 1, 1},
		{"jams come and go", network(), []tally.Counts{steady, lateJam, passingJam}, 3, 0},
		{"all collapsed", network(), []tally.Counts{collapse, collapse}, 2, 2},
		{"all fall behind on a clear channel", network(), []tally.Counts{uncrowdedGrowth, uncrowdedGrowth}, 2, 0},
		{"there are no retries", network(noRetries), []tally.Counts{steady, lateJam}, 2, 0},
	} {
		kept, collapsed := SetApart(c.network, c.replications)
		assert.Len(t, kept, c.kept, c.name)
		assert.Len(t, collapsed, c.collapsed, c.name)
	}
	assert.Equal(t, Collapsed, AtEnd(network(), collapse))
	assert.Equal(t, Working, AtEnd(network(), passingJam))
}

func TestWhenAJamHasLasted(t *testing.T) {
	large := network(func(n *model.Network) { n.Nodes = 1e6 })
	for _, c := range []struct {
		name    string
		network model.Model
		episode Episode
		want    bool
	}{
		{"nothing is known", network(), Episode{}, false},
		{"it outlived 27,000 arrivals", network(), Episode{Slots: 9e4}, false},
		{"it outlived 33,000 arrivals", network(), Episode{Slots: 11e4}, true},
		{"few of the nodes had one of those", large, Episode{Slots: 11e4}, false},
		{"it is too dear to follow", large, Episode{Work: 3e6}, true},
		{"it lost many", network(), Episode{ExtraLosses: 4e4, FirstBacklog: 100}, true},
		{"it lost little more than its first backlog", large, Episode{ExtraLosses: 2e6, FirstBacklog: 1e6}, false},
	} {
		assert.Equal(t, c.want, c.episode.HasLasted(c.network), c.name)
	}
}

// firstHopeless returns the number, from 1, of the window after which a watch gives up, or 0 if it never does.
func firstHopeless(windows ...rates) int {
	watch := NewWatch(network(), tally.Counts{})
	for i, window := range replication(windows...).Windows {
		if watch.HasCollapsed(tally.Counts{Tally: window}) {
			return i + 1
		}
	}
	return 0
}

// forLong returns 20 windows that are alike.
func forLong(window rates) []rates { return slices.Repeat([]rates{window}, 20) }

func TestAWatchGivesUpOnACollapseOrALastingJam(t *testing.T) {
	assert.Zero(t, firstHopeless(forLong(working)...))
	assert.Equal(t, 2, firstHopeless(working, swamped))
	// A gain of 100 in each window passes six deviations of k windows' arrivals once k > 10.8.
	assert.Equal(t, 11, firstHopeless(forLong(nearFull)...))
	// Ten windows have the 30,000 arrivals of a lasting jam, and a working window starts the count again.
	assert.Equal(t, 10, firstHopeless(forLong(jammed)...))
	assert.Equal(t, 12, firstHopeless(append([]rates{jammed, working}, forLong(jammed)...)...))
	// This backlog is still large and its nodes are swamped, but it is draining.
	assert.Zero(t, firstHopeless(filling, filling, filling, rates{senders: 1, delivered: 3400, busyNodes: 99}))
}

func TestASmallClassIsJudgedByItsOwnNodes(t *testing.T) {
	both := model.OfNetwork(model.Network{Q: 0.01, Cutoff: 1}.WithClasses(
		model.ClassSpec{Name: "many", Network: model.Network{Nodes: 1000, Load: 0.3}},
		model.ClassSpec{Name: "few", Network: model.Network{Nodes: 100, Load: 0.3}},
	))
	window := func(few rates) tally.Counts {
		whole := working.tally().Then(few.tally())
		whole.Slots = windowSlots
		return tally.Counts{Tally: whole, Classes: []tally.Counts{{Tally: working.tally()}, {Tally: few.tally()}}}
	}
	assert.False(t, LooksCollapsed(both, window(working)))
	assert.True(t, LooksCollapsed(both, window(swamped)))
	assert.Equal(t, Moving, Of(both, window(swamped).Tally))
}
