// Package plain simulates the model in the most obvious way: it visits every
// node in every slot and keeps the arrival time of every packet. It takes
// fastsim's configuration and returns its counts, but shares no logic and no
// random numbers with it, so the two can check each other.
package plain

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/alohabench/alohabench/fastsim"
)

// Run is the counterpart of fastsim.Run. It ignores Windows, Observe.Trace and
// Progress, and times every packet whether or not Observe.Delays is set.
func Run(ctx context.Context, config fastsim.Config, options fastsim.Options) ([]fastsim.Counts, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	results := make([]fastsim.Counts, options.Replications)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	if options.Workers > 0 {
		group.SetLimit(options.Workers)
	}
	for i := range results {
		group.Go(func() (err error) {
			if n := newNetwork(config, options.First+i); cmp.Or(config.Access, "slotted") != "slotted" {
				results[i], err = n.runRealTime(ctx)
			} else if config.IsBurst() {
				results[i], err = n.runBurst(ctx)
			} else {
				results[i], err = n.run(ctx)
			}
			return err
		})
	}
	return results, group.Wait()
}

type node struct {
	*class
	flight
	arrivals   []float64 // when each queued packet came
	collisions int       // of the head packet
	chance     float64   // of its being sent, without a window
	silent     int64     // slots that must pass first
	channel    int
	power      float64
	timer, due float64 // when its next periodic packet is made, and when that comes
}

type network struct {
	fastsim.Config
	random          rand.PCG
	classes         []*class
	nodes           []node
	senders         []int
	users           []int      // by channel
	draws           *rand.Rand // on random
	now             int64
	time, departure float64 // of a packet that comes now, and of one that leaves
	backlog         int64
	record
}

func newNetwork(config fastsim.Config, replication int) *network {
	n := &network{Config: config, classes: classesOf(config), users: make([]int, max(1, config.Channels))}
	keys := rand.New(rand.NewChaCha8(key(config.Seed, replication)))
	n.random.Seed(keys.Uint64(), keys.Uint64())
	n.draws = rand.New(&n.random)
	for _, c := range n.classes {
		for range c.Nodes {
			n.nodes = append(n.nodes, n.newNode(c))
		}
	}
	n.beginRecord()
	return n
}

func (n *network) newNode(c *class) node {
	packets := min(n.Start.Backlog, cmp.Or(c.Buffer, math.MaxInt))
	if c.saturated {
		packets = 1
	}
	at := node{class: c, arrivals: make([]float64, packets), chance: c.send(0)}
	// With no retries a head cannot have collided already.
	if n.Start != (fastsim.Start{}) && c.MaxAttempts != 1 {
		n.collide(&at)
	}
	if n.backOff(&at, 0); c.Traffic == "periodic" && c.Load > 0 {
		at.timer = n.draws.Float64() * float64(c.Nodes) / c.Load
		at.due = at.timer + c.Jitter*n.draws.Float64()
	}
	n.backlog += int64(packets)
	return at
}

func key(seed uint64, replication int) (bytes [32]byte) {
	for i := range 8 {
		bytes[i], bytes[8+i] = byte(seed>>(8*i)), byte(replication>>(8*i))
	}
	return bytes
}

func (n *network) run(ctx context.Context) (fastsim.Counts, error) {
	for ; n.now < n.Warmup+n.Slots; n.now++ {
		if n.now == n.Warmup {
			n.beginRecord()
		}
		if n.now%1024 == 0 && ctx.Err() != nil {
			return fastsim.Counts{}, ctx.Err()
		}
		n.slot()
	}
	n.counts.Backlog = n.backlog
	n.noteFairness()
	n.endRecord(n.Slots)
	return n.counts, nil
}

func (n *network) chance(p float64) bool { return float64(n.random.Uint64()>>11) < p*(1<<53) }

func (n *network) slot() {
	n.noteExpectedAttempts()
	n.time, n.departure = float64(n.now), float64(n.now+1)
	n.senders = n.senders[:0]
	for i := range n.nodes {
		at := &n.nodes[i]
		if n.receive(at); len(at.arrivals) == 0 {
			continue
		}
		at.counts.BusySlots++
		at.counts.PacketSlots += float64(len(at.arrivals))
		n.phaseOf(at).BusySlots++
		if at.silent > 0 {
			at.silent--
		} else if at.hasWindow() || n.chance(at.chance) {
			n.senders = append(n.senders, i)
			n.phaseOf(at).Attempts++
			at.counts.Attempts++
		}
	}

	n.contend()
}

// receive gives a node the packets that come to it in this slot.
func (n *network) receive(at *node) {
	if at.Traffic != "periodic" {
		if n.chance(at.Load / float64(at.Nodes)) {
			n.arrive(at)
		}
		return
	}
	for at.Load > 0 && at.due < float64(n.now+1) {
		n.arrive(at)
		at.timer += float64(at.Nodes) / at.Load
		at.due = at.timer + at.Jitter*n.draws.Float64()
	}
}

// backOff keeps a node silent for some slots, and then for a draw from any window. An
// idle node does not count down, so its draw keeps until it has a packet.
func (n *network) backOff(at *node, slots int) {
	if at.silent = int64(slots); at.hasWindow() && n.Access != "unslotted" {
		at.silent += n.draws.Int64N(int64(min(at.window(at.collisions), 1<<62)))
	}
}

func (n *network) arrive(at *node) {
	at.counts.Arrivals++
	if at.Buffer > 0 && len(at.arrivals) == at.Buffer {
		at.counts.Losses++
		return
	}
	at.arrivals = append(at.arrivals, n.time)
	n.backlog++
}

func (n *network) collide(at *node) {
	at.collisions++
	switch {
	case at.collisions == at.MaxAttempts:
		at.counts.Losses++
		n.depart(at)
		return
	case at.collisions <= at.Cutoff:
		at.chance = at.send(at.collisions)
	}
	n.backOff(at, at.Wait)
}

func (n *network) depart(at *node) {
	if len(at.arrivals) == 1 {
		at.arrivals = at.arrivals[:0] // keeps the storage for the next packet
	} else {
		at.arrivals = at.arrivals[1:]
	}
	at.collisions, at.chance = 0, at.send(0)
	n.backOff(at, 0)
	n.backlog--
	if at.saturated {
		n.arrive(at)
	}
}
