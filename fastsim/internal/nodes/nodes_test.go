package nodes

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim/internal/backoff"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

// headList is a Schedule that has no times, and in which no idle node waits.
type headList struct{ heads []wheel.Packet }

func (l *headList) Clear() { l.heads = nil }
func (l *headList) Start(head wheel.Packet, _ *backoff.Stagger, _ float64) {
	l.heads = append(l.heads, head)
}
func (l *headList) Resume(head wheel.Packet, _ record.Timing) { l.heads = append(l.heads, head) }
func (*headList) IdleWait(wheel.Packet) int64                 { return 0 }

func (l *headList) EachHead(see func(wheel.Packet, record.Timing)) {
	for _, head := range l.heads {
		see(head, record.Timing{})
	}
}

// begin returns a network in its first stretch, with its schedule.
func begin(spec record.Spec) (*Network, *headList) {
	schedule := new(headList)
	n := New(spec, schedule)
	n.Begin(0)
	n.OpenStretch(spec.Horizon)
	return n, schedule
}

func TestAPacketHasRoomForEveryNodeAndClass(t *testing.T) {
	packet := wheel.NewPacket(model.MaxClasses-1, model.MaxNodes-1).WithFailures(wheel.MaxFailures - 1)
	packet += wheel.OneFailure
	assert.EqualValues(t, model.MaxNodes-1, packet.Node())
	assert.Equal(t, model.MaxClasses-1, packet.Class())
	assert.EqualValues(t, wheel.MaxFailures, packet.Failures())
}

// Each head is delivered 30 slots after it reached the head of its queue. Whether arrival times are stored or drawn,
// the delays must add up to the packet-slots that the test counts itself.
func TestDelaysObeyLittlesLaw(t *testing.T) {
	const slots, service = 400_000, 30
	for name, network := range map[string]model.Network{
		"drawn from a subset": {Nodes: 4, Load: 0.1},
		"stored":              {Nodes: 4, Load: 0.1, Buffer: 500},
		"drawn from a timer":  {Nodes: 4, Load: 0.1, Traffic: "periodic", Jitter: 40},
		"pooled":              {Nodes: 2 * cachedNodes, Load: 0.1},
	} {
		n, _ := begin(
			record.Spec{Model: model.OfNetwork(network), Observe: model.Observe{Delays: true}, Horizon: slots},
		)
		c := n.Classes[0]
		var inService [service][]wheel.Packet // by the slot of their departure, modulo the service time
		var packetSlots int64
		for now := range int64(slots) {
			leaving := &inService[now%service]
			woken := &inService[(now+service-1)%service]
			*woken = c.AdmitAll(now, *woken, nil)
			packetSlots += n.Added()
			_, *leaving = c.SettleAll(*leaving, true, now+1)
		}
		closed := n.CloseStretch(slots)
		assert.InEpsilon(t, 0.1*slots, closed.Arrivals, 0.03, name)
		assert.InDelta(t, packetSlots, closed.PacketSlots, 0, name)
		assert.InEpsilon(t, packetSlots, closed.DelaySum, 0.01, name)
	}
}

// stepSingly takes one slot through the four steps, a packet at a time. Every head is sent, with the same outcome.
func stepSingly(c *Class, heads []wheel.Packet, heard bool, now int64) (next []wheel.Packet) {
	for ; c.Feed.Tick() == now; c.Feed.Take(1) {
		if node := c.Feed.Node(); c.IsBusy(node) {
			c.Enqueue(node, now)
		} else {
			c.Wake(node, now)
			heads = append(heads, c.Head(node))
		}
	}
	for _, sent := range heads {
		if head, leaves := c.EndAttempt(sent, heard, now+1); !leaves || c.Dequeue(head.Node(), now+1) {
			next = append(next, head)
		}
	}
	return next
}

func TestBatchesDoWhatSinglePacketsWould(t *testing.T) {
	const slots = 60
	rapid.Check(t, func(t *rapid.T) {
		network := model.Network{
			Nodes:       rapid.SampledFrom([]int{5, 200}).Draw(t, "nodes"),
			Q:           0.5,
			Cutoff:      2,
			Buffer:      rapid.SampledFrom([]int{0, 2}).Draw(t, "buffer"),
			MaxAttempts: rapid.SampledFrom([]int{0, 3}).Draw(t, "attempts"),
		}
		network.Load = float64(network.Nodes) * rapid.SampledFrom([]float64{0.3, 0.9}).Draw(t, "rate")
		spec := record.Spec{Model: model.OfNetwork(network), Horizon: slots}
		spec.Walks = rapid.Bool().Draw(t, "walks") // A walker times no packet, even if it can lose some.
		batched, _ := begin(spec)
		single, _ := begin(spec)
		c := batched.Classes[0]
		var got, want []wheel.Packet
		for now := range int64(slots) {
			heard := now%7 == 6 || now > slots-5
			got = slices.Concat(c.SettleAll(c.AdmitAll(now, got, nil), heard, now+1))
			want = stepSingly(single.Classes[0], want, heard, now)
			require.Equal(t, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got)))
		}
		require.Equal(t, single.Classes[0].Packets, c.Packets)
		wantTally, gotTally := single.CloseStretch(slots), batched.CloseStretch(slots)
		gotTally.DelaySum = wantTally.DelaySum // The drawn arrival times go to the nodes in another order.
		require.Equal(t, wantTally, gotTally)
		require.Equal(t, c.Delays == nil, c.fastArrivals > 0 && c.fastDepartures > 0)
	})
}

func TestAPacketThatOutgrowsALimitEndsTheRunAndIsLost(t *testing.T) {
	network := model.Network{Nodes: 1, Q: 0.5, Cutoff: model.Infinite}
	point := model.Point{Network: network, Start: model.Start{Backlog: 1}}
	n, _ := begin(record.Spec{Model: point.Model(), Horizon: 10})
	c := n.Classes[0]
	_, leaves := c.EndAttempt(c.Head(0).WithFailures(record.MaxPhase-1), false, 3)
	require.False(t, leaves)
	_, leaves = c.EndAttempt(c.Head(0).WithFailures(record.MaxPhase), false, 4)
	assert.True(t, leaves)
	require.ErrorContains(t, n.Err, "slot 4: a packet would pass phase 4194304")

	n.Begin(0)
	c.Packets[0] = c.maxBehind + 1
	assert.False(t, c.Enqueue(0, 7))
	require.ErrorContains(t, n.Err, "slot 7: a queue would exceed")
}

func TestASavedStateGroupsEqualNodesAndKeepsSaturatedOnesOutOfTheBacklog(t *testing.T) {
	network := model.Network{Q: 0.5, Cutoff: 3}.WithClasses(
		model.ClassSpec{Network: model.Network{Nodes: 3, Traffic: "saturated"}},
		model.ClassSpec{Network: model.Network{Nodes: 2 * cachedNodes, Load: 0.1}},
	)
	n, schedule := begin(record.Spec{Model: model.OfNetwork(network), Walks: true})
	saved := record.Saved{
		Groups: []record.Group{{Class: 1, Phase: 2, Behind: 1, Nodes: 5}},
		Nodes:  []record.Node{{Class: 1, Failures: 1, Packets: groupedBelow + 1}},
	}
	n.Restore(saved)
	require.Len(t, schedule.heads, 3+5+1)
	packets, err := n.Recount()
	require.NoError(t, err)
	assert.EqualValues(t, 5*2+groupedBelow+1, packets)

	saved.Groups = slices.Insert(saved.Groups, 0, record.Group{Nodes: 3})
	assert.Equal(t, saved, n.Save())
	n.Restore(record.Saved{})
	assert.Zero(t, n.Backlog)
	assert.False(t, n.Classes[1].IsBusy(0))
}
