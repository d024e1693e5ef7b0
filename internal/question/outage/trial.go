package outage

import (
	"cmp"
	"context"
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
)

const (
	// With no budget, a replication may take leastPatience events after the outage, or patienceTimes those during it.
	leastPatience, patienceTimes = 5e7, 30
	// A walk goes in strides of about strideWork events, so that a jam cannot overrun that by much.
	firstStride, strideWork = 1024, 2e6
	// One that has collapsed before the outage is started again, on a stream this much further on.
	mostStarts, restartStream = 16, 1 << 32
	lastLook                  = 32 // it is judged by this share of its warm-up
	// The first look after an outage comes within this share of its length. Each further one takes twice as long.
	firstLook, leastLook = 8, 64
)

// never is a level that no backlog reaches.
const never = -1

// trial is one replication under way. After an error it no longer moves.
type trial struct {
	Experiment
	ctx      context.Context //nolint:containedctx // It lives for one replication.
	network  *fastsim.Outage
	model    model.Model
	progress func(slots int64)

	stride int64
	work   float64
	err    error
}

// walk is that of the network, until the trial has done some work in all.
func (t *trial) walk(level, slots int64, work float64) (total fastsim.Counts, reached bool) {
	for first := true; t.err == nil && (first || !reached && total.Slots < slots && t.work < work); first = false {
		var part fastsim.Counts
		t.stride = max(t.stride, firstStride)
		part, reached, t.err = t.network.Walk(t.ctx, level, min(t.stride, slots-total.Slots))
		total = then(total, part)
		events := part.Attempts + float64(part.Arrivals) + 1
		if t.work += events; events > 2*strideWork {
			t.stride /= 2
		} else if events < strideWork && part.Slots == t.stride {
			t.stride = min(2*t.stride, input.MaxSlots)
		}
		if t.progress != nil {
			t.progress(part.Slots)
		}
	}
	return total, reached
}

// pass walks a whole number of slots.
func (t *trial) pass(slots int64) fastsim.Counts {
	counts, _ := t.walk(never, slots, math.Inf(1))
	return counts
}

// then returns the counts of one walk followed by another.
func then(first, next fastsim.Counts) fastsim.Counts {
	both := fastsim.Counts{Tally: first.Then(next.Tally), Unused: next.Unused, Classes: make([]fastsim.Counts, len(next.Classes))}
	for i, class := range next.Classes {
		if both.Classes[i] = class; first.Classes != nil {
			both.Classes[i].Tally = first.Classes[i].Then(class.Tally)
		}
	}
	return both
}

// warmUp brings the network to its working state, and returns the stream that it is on.
func (t *trial) warmUp(stream int) int {
	for starts := 1; ; starts, stream = starts+1, stream+restartStream {
		t.network.Begin(stream)
		last := min(t.Warmup, max(leastLook, t.Warmup/lastLook))
		t.pass(t.Warmup - last)
		if late := t.pass(last); !t.Stuck || starts == mostStarts || t.err != nil || !diagnose.IsCongested(t.model, late) {
			return stream
		}
	}
}

func (t *trial) run(stream int) fate {
	t.warmUp(stream)
	warm := t.work
	t.network.SetDown(true)
	during := t.pass(t.For)
	t.network.SetDown(false)

	patience, watch := t.work+max(leastPatience, patienceTimes*(t.work-warm)), diagnose.NewWatch(t.model, during)
	if t.Budget > 0 {
		patience = math.Inf(1)
	}
	total, most := during, t.For+cmp.Or(t.Budget, input.MaxSlots)
	waitFor := func(level int64) ending {
		for look := max(leastLook, t.For/firstLook); t.err == nil && total.Slots < most && t.work < patience; look *= 2 {
			window, reached := t.walk(level, min(look, most-total.Slots), patience)
			if total = then(total, window); reached {
				return recovered
			} else if t.Stuck && t.err == nil && watch.HasCollapsed(window) {
				return collapsed
			}
		}
		return undecided
	}
	result := fate{ending: waitFor(t.Level)}
	result.time, result.lost = float64(total.Slots-t.For)-total.Unused, []int64{total.Losses}
	for _, class := range total.Classes {
		result.lost = append(result.lost, class.Losses)
	}
	if result.ending == recovered && t.Stuck && t.Usual < t.Level {
		result.ending = waitFor(t.Usual)
	}
	result.work = t.work + float64(t.model.Nodes)
	return result
}
