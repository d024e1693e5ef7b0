package recovery

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/diagnose"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// A network is back when its backlog is within sameState of the working one's. A few nodes may
	// be stranded in deep phases for far longer. So it is also back when under stranded of the first
	// backlog is left, and the channel is as clear as it was, judged on at least clearAttempts.
	sameState     = 1.1
	stranded      = 0.05
	clearAttempts = 400
	// It recovers if mostBack of the replications are back, which leaves room for a second jam.
	mostBack = 0.75
	// Nothing sustains a jam without retries, so these few replications need only time the way back.
	withoutRetries = 2

	// Dropping a backlog, and all that arrives meanwhile, loses under ownLosses times its own packets.
	ownLosses = 4
	// A run that is over resolved times too long for a class has all of that class's way back in a window or two.
	resolved = 4
	// No run is shortened until under this share of a class's nodes get a packet, as starting it would be all its cost.
	fewArrive = 1.0 / 16
	// A backlog is level if it moves by chance alone, at this level, or would take levelTimes the
	// length of the run to get anywhere.
	levelAlpha = 0.02
	levelTimes = 100
)

// working is the state that a network keeps to from empty: that of the quieter half of its windows.
type working struct {
	fastsim.Tally
	backlog float64 // the median
	jammed  bool    // it has no working state
}

func meanBacklog(t fastsim.Tally) float64 { return t.PacketSlots / float64(t.Slots) }

func workingState(m model.Model, fromEmpty []fastsim.Counts) working {
	var late []fastsim.Tally
	for _, c := range fromEmpty {
		late = append(late, c.Windows[windows/2:]...)
	}
	slices.SortStableFunc(late, func(a, b fastsim.Tally) int { return cmp.Compare(a.PacketSlots, b.PacketSlots) })
	quieter := measure.Join(late[:len(late)/2])
	return working{quieter, meanBacklog(late[len(late)/2]), finding.IsJam(m, quieter)}
}

// reached reports whether a window of a run from some backlog ended in the working state.
func (w working) reached(window fastsim.Tally, first int64) bool {
	over := float64(window.Backlog) - sameState*w.backlog
	quiet := window.Attempts >= clearAttempts && sameState*measure.ClearShare(window) >= measure.ClearShare(w.Tally)
	return !w.jammed && (over <= 0 || quiet && over <= stranded*float64(first))
}

// ways is what some replications did until each was back.
type ways struct {
	fastsim.Tally
	slots        []float64 // that each took, or ran for
	back, stayed int       // those that came back, and that were so in their last quarter too
	held         float64   // the packets that they began with
	backlogs     []float64 // the mean of each window on the way
}

func (w working) waysBack(counts []fastsim.Counts) (all ways) {
	for _, c := range counts {
		reached := func(window fastsim.Tally) bool { return w.reached(window, c.InitialBacklog) }
		onTheWay := c.Windows
		if at := slices.IndexFunc(c.Windows, reached); at >= 0 {
			onTheWay, all.back = c.Windows[:at+1], all.back+1
		}
		way := measure.Join(onTheWay)
		for _, window := range onTheWay {
			all.backlogs = append(all.backlogs, meanBacklog(window))
		}
		if slices.ContainsFunc(c.Windows[len(c.Windows)*3/4:], reached) {
			all.stayed++
		}
		all.Tally, all.slots, all.held = all.Then(way), append(all.slots, float64(way.Slots)), all.held+float64(c.InitialBacklog)
	}
	return all
}

// jamBacklog returns what a jam holds by itself. The first backlog may have been far more, and would raise a mean.
func (w ways) jamBacklog() float64 {
	return min(meanBacklog(w.Tally), slices.Sorted(slices.Values(w.backlogs))[len(w.backlogs)/2])
}

// meanSlots takes the time that is left to those not yet back to be like that of any other.
func (w ways) meanSlots() float64 { return float64(w.Slots) / float64(w.back) }

// lengthsFor returns the slots of the first run from some packets at each node, and of the first that may decide.
func lengthsFor(m model.Model, packets int) (shortest, least float64) {
	needs := func(m model.Model) (slots float64) {
		if m.Traffic.Load*lifeOf(m.Class) < float64(m.Nodes) {
			slots = min(4*float64(packets)*m.PacketLife(), firstSlots*firstSlots)
		}
		return max(slots, 2*m.Traffic.Jitter) // timers reach their load only after it
	}
	// A slow class would hide the jams of a quick one, so each is looked at in runs of its own scale.
	least, shortest = m.Most(needs), math.Inf(1)
	for class, c := range m.Each() {
		shortest = min(shortest, max(needs(m.Of(class)), fewArrive*float64(c.Nodes)/c.Traffic.Load))
	}
	if shortest > least/resolved {
		shortest = least
	}
	return shortest, least
}

// comeback gives each node some packets, and sees whether the network gets back to its working state.
func (p *probe) comeback(ctx context.Context, packets int) (finding.Recovery, error) {
	m, load := p.model, p.network.Load
	packets = min(packets, cmp.Or(m.Buffer, packets))
	shortest, least := lengthsFor(m, packets)
	own := map[int]trail{}
	began, runs := p.spent, replications
	if !slices.ContainsFunc(m.Each(), func(c model.Class) bool { return c.MaxAttempts != 1 }) {
		runs = withoutRetries
	}
	return p.lengthen(shortest, func(slots float64) (found finding.Recovery, err error) {
		fromEmpty, err := p.runFrom(ctx, 0, slots, runs)
		if err != nil {
			return found, err
		}
		counts, err := p.runFrom(ctx, packets, slots, runs)
		if err != nil {
			return found, err
		}
		home := workingState(m, fromEmpty)
		if p.followClasses(own, home, fromEmpty, counts); slots < least {
			return found, nil
		}
		way, late := home.waysBack(counts), quarters(counts, 2, 4)
		if home.costsTooMuch(way) {
			if way.back > 0 {
				late = quarters(counts, 0, 1) // the last run, a quarter as long, saw the jam last so far
			}
			return stuck(m, late, float64(way.Slots)/float64(runs)), nil
		}
		hurt := p.isClassHurt(quarters(fromEmpty, 2, 4), late)
		if !hurt && float64(way.stayed) >= mostBack*float64(runs) || way.back == replications && way.byChance() {
			found.Recovers = new(true)
			found.Comeback = &finding.Comeback{Packets: packets, Slots: way.meanSlots(), Lost: float64(way.Losses) / (way.held + float64(way.Arrivals))}
			if found.Jams, found.Class, err = p.weighAllJams(ctx, trail{-1, home, way, 0}, own, packets); found.Jams != nil && found.Jams.Loss < finding.NotableLoss && found.Jams.MostLoss >= finding.NotableLoss {
				found.Needs = min(moreBudget*p.budget, input.MaxSlots)
			}
			return found, err
		}

		after, before := measure.Total(late), measure.Total(quarters(fromEmpty, 2, 4))
		gap, jammed := meanBacklog(after)-home.backlog, finding.IsJam(m, after)
		worse := jammed || hurt || isLevel(fromEmpty, gap, 1) && float64(after.Losses-before.Losses) > finding.NotableLoss*float64(after.Arrivals)
		lasted := load*slots >= diagnose.ArrivalsOfALastingJam(m) || jammed && p.spent-began >= diagnose.LastingWork
		if worse && lasted && slots/2 >= p.settling(late) && isLevel(counts, gap, -1) {
			return stuck(m, late, slots), nil
		}
		return found, nil
	})
}

// isClassHurt reports whether one goes on losing notably more after a backlog, which the whole may not show.
func (p *probe) isClassHurt(before, after []fastsim.Counts) bool {
	return slices.ContainsFunc(p.model.Classes, func(c model.Class) bool {
		loss := measure.LossFraction.Of(c.Name).Definition()
		more := infer.Difference(loss.Pool(after, p.model), loss.Pool(before, p.model))
		return !c.IsSaturated() && more.Mean > finding.NotableLoss && (more.StdErr == 0 || more.Nonzero(levelAlpha))
	})
}

// stuck describes a lasting jam, by the class that loses most in it.
func stuck(m model.Model, jammed []fastsim.Counts, lasted float64) finding.Recovery {
	worst, most := 0, -1.0
	for class, c := range m.Classes {
		if loss := measure.LossFraction.Of(c.Name).Definition().Pool(jammed, m).Mean; !c.IsSaturated() && loss > most {
			worst, most = class, loss
		}
	}
	m, jammed = m.Of(worst), measure.OfClass(jammed, worst)
	return finding.Recovery{Recovers: new(false), Lasted: lasted, Class: m.Name, Backlogged: measure.Set{
		measure.Throughput: measure.Throughput.Definition().Plain(jammed, m), measure.LossFraction: measure.LossFraction.Definition().Plain(jammed, m),
	}}
}

// costsTooMuch reports whether a jam has lost as much as a lasting one would, even if it is slowly giving way.
func (w working) costsTooMuch(way ways) bool {
	extra := float64(way.Losses) - float64(way.Arrivals)*float64(w.Losses)/float64(w.Arrivals)
	return extra >= max(float64(len(way.slots))*diagnose.LastingArrivals, ownLosses*way.held)
}

// isLevel reports whether the backlog of some runs had stopped moving one way, up for 1 and down for −1, across a gap.
func isLevel(counts []fastsim.Counts, gap, way float64) bool {
	third, last := quarters(counts, 2, 3), quarters(counts, 3, 4)
	moves := make([]float64, len(counts))
	for i := range moves {
		moves[i] = way * (meanBacklog(last[i].Tally) - meanBacklog(third[i].Tally))
	}
	move := infer.Mean(moves)
	return move.Mean <= move.HalfWidth(levelAlpha) || 4*levelTimes*move.Mean < gap
}

const (
	// A jam that ends by chance lasts an exponential time, whose spread equals its mean. A backlog
	// that drains takes much the same time in each run. Eight such jams seldom spread less than this.
	chanceSpread = 0.3
	// Only with over two senders a channel, and so under this share alone, can retries sustain themselves.
	sustained = 0.15
)

// byChance reports whether they were in a jam that only luck ended.
func (w ways) byChance() bool {
	mean, deviation := stat.MeanStdDev(w.slots, nil)
	return measure.ClearShare(w.Tally) < sustained && deviation > chanceSpread*mean
}
