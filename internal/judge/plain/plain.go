// Package plain simulates the model in the most obvious way: it visits every
// node in every slot and keeps the arrival time of every packet. It takes
// fastsim's configuration and returns its counts, but shares no logic and no
// random numbers with it, so the two can check each other.
package plain

import (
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
			if n := newNetwork(config, options.First+i); config.IsBurst() {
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
	arrivals   []int64 // the slot in which each queued packet came
	collisions int     // of the head packet
	send       float64 // its probability of being sent, without a window
	silent     int64   // slots that must pass first
	channel    int
}

type network struct {
	fastsim.Config
	random  rand.PCG
	nodes   []node
	senders []int
	users   []int      // by channel
	draws   *rand.Rand // on random
	now     int64
	backlog int64
	record
}

func newNetwork(config fastsim.Config, replication int) *network {
	if config.Q0 == 0 {
		config.Q0 = 1
	}
	n := &network{Config: config, nodes: make([]node, config.Nodes), users: make([]int, max(1, config.Channels)), record: newRecord(config)}
	keys := rand.New(rand.NewChaCha8(key(config.Seed, replication)))
	n.random.Seed(keys.Uint64(), keys.Uint64())
	n.draws = rand.New(&n.random)

	packets := config.Start.Backlog
	if config.Start.Saturated {
		packets, n.Load = 1, 0
	}
	for i := range n.nodes {
		n.nodes[i] = node{arrivals: make([]int64, packets), send: config.Q0}
		// With no retries a head cannot have collided already.
		if packets > 0 && config.MaxAttempts != 1 {
			n.collide(&n.nodes[i])
		}
		n.backOff(&n.nodes[i], 0)
	}
	n.backlog = int64(packets) * int64(config.Nodes)
	return n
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
			n.record = newRecord(n.Config)
			n.counts.InitialBacklog = n.backlog
		}
		if n.now%1024 == 0 && ctx.Err() != nil {
			return fastsim.Counts{}, ctx.Err()
		}
		n.slot()
	}
	n.counts.Slots, n.counts.Backlog = n.Slots, n.backlog
	n.noteFairness()
	n.noteDelays()
	return n.counts, nil
}

func (n *network) chance(p float64) bool { return float64(n.random.Uint64()>>11) < p*(1<<53) }

func (n *network) slot() {
	n.noteExpectedAttempts()
	rate := n.Load / float64(n.Nodes)
	n.senders = n.senders[:0]
	for i := range n.nodes {
		at := &n.nodes[i]
		if n.chance(rate) {
			n.arrive(at)
		}
		if len(at.arrivals) == 0 {
			continue
		}
		n.counts.BusySlots++
		n.phaseOf(at).BusySlots++
		if at.silent > 0 {
			at.silent--
		} else if n.ContentionWindow > 0 || n.chance(at.send) {
			n.senders = append(n.senders, i)
			n.phaseOf(at).Attempts++
		}
	}
	n.counts.PacketSlots += float64(n.backlog)
	n.counts.Attempts += float64(len(n.senders))

	n.contend()
}

func (n *network) pickChannels() {
	clear(n.users)
	for _, i := range n.senders {
		at := &n.nodes[i]
		if n.Channels > 1 {
			at.channel = n.draws.IntN(n.Channels)
		}
		if n.users[at.channel]++; n.users[at.channel] == 2 {
			n.counts.Collisions++
		}
	}
}

func (n *network) contend() {
	n.pickChannels()
	for _, i := range n.senders {
		if at := &n.nodes[i]; n.users[at.channel] > 1 {
			n.collide(at)
		} else if n.garbled() {
			n.counts.Missed++
			n.collide(at)
		} else {
			n.noteSuccess(i)
			n.depart(at)
		}
	}
}

func (n *network) garbled() bool { return n.ErrorRate > 0 && n.chance(n.ErrorRate) }

// backOff keeps a node silent for some slots, and then for a draw from any window. An
// idle node does not count down, so its draw keeps until it has a packet.
func (n *network) backOff(at *node, slots int) {
	if at.silent = int64(slots); n.ContentionWindow > 0 {
		window := float64(n.ContentionWindow) / math.Pow(n.Q, float64(min(at.collisions, n.Cutoff)))
		at.silent += n.draws.Int64N(int64(min(math.Round(window+1e-9), 1<<62)))
	}
}

func (n *network) arrive(at *node) {
	n.counts.Arrivals++
	if n.Buffer > 0 && len(at.arrivals) == n.Buffer {
		n.counts.Losses++
		return
	}
	at.arrivals = append(at.arrivals, n.now)
	n.backlog++
}

func (n *network) collide(at *node) {
	at.collisions++
	switch {
	case at.collisions == n.MaxAttempts:
		n.counts.Losses++
		n.depart(at)
		return
	case at.collisions <= n.Cutoff:
		at.send *= n.Q
	}
	n.backOff(at, n.Wait)
}

func (n *network) depart(at *node) {
	if len(at.arrivals) == 1 {
		at.arrivals = at.arrivals[:0] // keeps the storage for the next packet
	} else {
		at.arrivals = at.arrivals[1:]
	}
	at.collisions, at.send = 0, n.Q0
	n.backOff(at, 0)
	n.backlog--
	if n.Start.Saturated {
		n.arrive(at)
	}
}
