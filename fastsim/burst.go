package fastsim

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/agenda"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/input"
)

// burster simulates one burst after another. A node with one packet has no other state,
// so there are no nodes here: only packets, on an agenda.
type burster struct {
	config   Config
	due      agenda.Agenda
	backoffs backoffs
	shape    variate.Betas
	luck     variate.Words // for channels, detection and grants
	barrings variate.Stream

	cutoff    uint32
	exhausted uint32 // the failures at which a packet is lost, or cannot be counted
	jam       jamWatch

	users []int32 // by channel; zero between slots
	picks []uint16
	lone  []agenda.Packet // has room for one on each channel, and one more

	counts    Counts
	work      int64 // attempts since the last look at the context
	histogram histogram
	windows   burstWindows // empty unless the run has some
	err       error
}

func newBurster(config Config) *burster {
	shape := cmp.Or(config.Burst.Shape, Shape{1, 1})
	b := &burster{
		config: config, backoffs: newBackoffs(config.Network), shape: variate.NewBetas(shape.A, shape.B, config.Burst.Over, int64(config.Nodes)),
		cutoff: uint32(min(config.Cutoff, maxPhase+1)), exhausted: uint32(cmp.Or(config.MaxAttempts, math.MaxUint32)),
		users: make([]int32, max(1, config.Channels)), lone: make([]agenda.Packet, config.Channels+1),
	}
	if config.Observe.Delays {
		b.histogram = newHistogram()
	}
	return b
}

func (b *burster) begin(replication int) {
	seed, nodes := b.config.Seed, int64(b.config.Nodes)
	b.backoffs.rekey(seed, replication)
	b.shape.Rekey(seed, replication, variate.ForArrivals)
	b.luck.Rekey(seed, replication, variate.ForChannels)
	b.barrings.Rekey(seed, replication, variate.ForRareDraws)
	b.due.Reset()
	clear(b.histogram)
	b.counts, b.work, b.err = Counts{Tally: Tally{Arrivals: nodes, Backlog: nodes}}, 0, nil
	b.jam, b.windows = newJamWatch(b.config), newBurstWindows(b.config)
}

// replicate tells progress of packets as they leave.
func (b *burster) replicate(ctx context.Context, replication int, progress func(packets int64)) (Counts, error) {
	b.begin(replication)
	var batch [64]agenda.Packet
	for left := b.config.Nodes; left > 0; left -= len(batch) {
		if b.arrive(batch[:min(left, len(batch))]); ctx.Err() != nil {
			return Counts{}, ctx.Err()
		}
	}
	c, limit := &b.counts, cmp.Or(b.config.Slots, input.MaxSlots)
	for c.Backlog > 0 && c.Slots < limit && !c.Jammed {
		before := c.Backlog
		b.stretch(limit)
		if err := cmp.Or(b.err, ctx.Err()); err != nil {
			return Counts{}, err
		}
		progress(before - c.Backlog)
		c.Attempts, c.Jammed = c.Attempts+float64(b.work), b.jam.giveUp(b, before-c.Backlog, limit)
		b.work = 0
	}
	progress(c.Backlog)
	c.Windows, c.Delays = b.windows.tallies(), b.histogram.bins()
	return *c, nil
}

// arrive books some packets for their first attempts. Barring pays no heed to the channel,
// so all of it can be drawn now.
func (b *burster) arrive(packets []agenda.Packet) {
	burst, first := &b.config.Burst, &b.backoffs.table[0]
	for i := range packets {
		arrival := int64(0)
		if burst.Over > 1 {
			arrival = b.shape.Next()
		}
		due := arrival
		if first.window != 1 {
			due += b.backoffs.draw(first, 0)
		}
		for burst.bars() && b.barrings.Uniform() > burst.Barring {
			due += int64(math.Round(float64(burst.BarringTime) * (0.7 + float64(0.6*b.barrings.Uniform()))))
		}
		packets[i] = agenda.Packet{Due: due, Arrival: uint32(arrival)}
		if b.windows.ends != nil {
			b.windows.arrive(arrival)
		}
	}
	b.due.Book(packets...)
}

// stretch settles the slots that have attempts, until it is time to look at the context.
func (b *burster) stretch(limit int64) {
	for c := &b.counts; c.Backlog > 0 && b.work < stretchWork; {
		slot, senders := b.due.Next()
		if slot >= limit {
			b.due.Discard(senders)
			c.Slots = limit
			return
		}
		before := c.Tally
		c.Slots, b.work = slot+1, b.work+int64(senders.Len())
		b.contend(senders)
		if b.windows.ends != nil {
			b.windows.settle(slot, senders.Len(), c.Successes-before.Successes, c.Losses-before.Losses)
		}
	}
}

// fail ends the run after the current stretch.
func (b *burster) fail(format string, limit int64) {
	b.err = fmt.Errorf("slot %d: "+format, b.counts.Slots-1, limit)
}
