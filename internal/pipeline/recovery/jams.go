package recovery

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// A jam during which fewer packets than this arrive is one of the ordinary swings of a run.
	briefJam = 5
	// Jams that take up under slightShare of the time are not weighed in.
	slightShare = 1e-6
	// timedJams give their length to a tenth, and workingArrivals a loss of 1% to a fiftieth.
	timedJams       = 160
	workingArrivals = 2.5e5
	// A backlog of overfull times a jam's own is still that of the start.
	overfull = 1.5
	// A larger budget buys up to this many times those.
	mostEffort = 256
)

// trail is how a class came back from a backlog, or the whole network if its class is −1.
type trail struct {
	class  int
	home   working
	way    ways
	others float64 // the backlog of the other classes, as they work
}

func (t trail) narrow(counts []fastsim.Counts) []fastsim.Counts {
	if t.class < 0 {
		return counts
	}
	return measure.OfClass(counts, t.class)
}

// followClasses notes the trail of each class that can lose packets, from the first run in which it is back.
func (p *probe) followClasses(trails map[int]trail, whole working, fromEmpty, backlogged []fastsim.Counts) {
	for class, c := range p.model.Classes {
		if _, noted := trails[class]; noted || !c.CanLose() || c.IsSaturated() {
			continue
		}
		home := workingState(p.model.Of(class), measure.OfClass(fromEmpty, class))
		if way := home.waysBack(measure.OfClass(backlogged, class)); float64(way.back) >= mostBack*replications {
			trails[class] = trail{class, home, way, max(0, whole.backlog-home.backlog)}
		}
	}
}

// mayMatter reports whether they were in a jam that ends by chance, and is not brief under some load.
func (w ways) mayMatter(load float64) bool { return w.byChance() && w.meanSlots()*load >= briefJam }

// weighAllJams weighs the longest that end by chance: those of a class, which it names, or else those of the whole.
func (p *probe) weighAllJams(ctx context.Context, whole trail, own map[int]trail, packets int) (jams *finding.Jams, class string, err error) {
	longest := whole
	for _, i := range slices.Sorted(maps.Keys(own)) {
		if t := own[i]; t.way.mayMatter(p.model.Classes[i].Traffic.Load) && (longest.class < 0 || t.way.meanSlots() > longest.way.meanSlots()) {
			longest, class = t, p.model.Classes[i].Name
		}
	}
	if jams, err = p.weighJams(ctx, longest, packets); jams == nil {
		class = ""
	}
	return jams, class, err
}

// weighJams finds how often a network jams under steady traffic, by splitting if that is rare,
// and what it then loses in the long run. It returns nil if its jams cannot matter.
func (p *probe) weighJams(ctx context.Context, t trail, packets int) (*finding.Jams, error) {
	load, home, way := p.network.Load, t.home, t.way
	if !way.mayMatter(load) {
		return nil, nil
	}
	// A walker holds no timers. Random traffic bunches at least as much, so it stands in for a bound.
	network := model.Point{Network: p.network}.Walkable().Network
	level := max(1, int64(way.jamBacklog()))
	enough, effort := way.meanSlots()/slightShare, min(p.budget/LeastBudget, mostEffort)
	apart, err := hittingtime.Request{
		Network: network, Level: level + int64(t.others), Enough: enough, Precision: hittingtime.DefaultPrecision / math.Sqrt(effort),
		Budget: int64(min(1e15, max(1e4, p.budget/4/load))), Work: p.budget, Seed: p.seed, Workers: p.options.Workers,
	}.Run(ctx)
	if err != nil || apart.AtLeast >= enough || apart.Low >= enough {
		return nil, err
	}
	counts, err := p.runFrom(ctx, packets, 2*way.meanSlots(), int(effort*timedJams))
	if err != nil {
		return nil, err
	}
	fromEmpty, err := p.runFrom(ctx, 0, effort*workingArrivals/load/windows, windows)
	if err != nil {
		return nil, err
	}
	counts, fromEmpty = t.narrow(counts), t.narrow(fromEmpty)
	// What it takes to drain the first backlog is no part of a jam that begins by chance.
	for i, c := range counts {
		if begins := slices.IndexFunc(c.Windows, func(t fastsim.Tally) bool { return t.Backlog <= level }); begins > 0 && meanBacklog(c.Windows[0]) > overfull*float64(level) {
			counts[i].Windows = c.Windows[begins:]
		}
	}
	if timed := home.waysBack(counts); timed.back > 0 {
		way = timed
	}
	// The first look had coarse windows, and took in the backlog that it began with. Without that, this may be an ordinary swing.
	if way.meanSlots()*load < briefJam || measure.ClearShare(way.Tally) >= finding.Congested {
		return nil, nil
	}
	jams := &finding.Jams{Every: apart.Mean, Slots: way.meanSlots(), Backlog: meanBacklog(way.Tally)}
	// Times and rates have errors that are nearly normal in their logarithms.
	spread, shortest := 1/math.Sqrt(float64(way.back)), apart.Low
	if !(apart.Mean > 0) {
		jams.Every, jams.Bound = max(1, apart.AtLeast), true
		if math.IsNaN(apart.AtLeast) {
			jams.Every = 1
		}
		shortest = jams.Every
	}
	jams.Bound = jams.Bound || p.model.HasTimers()
	spread = math.Exp(math.Hypot(2*spread, math.Log(jams.Every/shortest)))
	between, during := lossBetweenJams(fromEmpty, level), float64(way.Losses)/float64(way.Arrivals)
	weigh := func(between, slots float64) float64 {
		return min(1, (between*jams.Every+during*slots)/(jams.Every+slots))
	}
	jams.Loss, jams.MostLoss = weigh(between.Mean, jams.Slots), weigh(between.Mean+between.HalfWidth(measure.Alpha), jams.Slots*spread)
	if jams.Bound {
		jams.Loss = between.Mean
	}
	return jams, nil
}

// lossBetweenJams estimates the share of packets lost by runs from empty, each until it nears a jam's backlog.
func lossBetweenJams(fromEmpty []fastsim.Counts, level int64) infer.Estimate {
	rows := make([][]float64, len(fromEmpty))
	for i, c := range fromEmpty {
		rows[i] = []float64{0, 1}
		for _, window := range c.Windows {
			if window.Backlog >= level {
				break
			}
			rows[i][0], rows[i][1] = rows[i][0]+float64(window.Losses), rows[i][1]+float64(window.Arrivals)
		}
	}
	if loss := infer.Ratio(rows); loss.StdErr > 0 {
		return loss
	}
	return infer.Estimate{Freedom: 1}
}
