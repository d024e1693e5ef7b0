package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/regime"
	"github.com/alohabench/alohabench/internal/search"
)

// A network whose jams end by chance also begins them by chance, under its ordinary load. It then
// alternates between working and being jammed, and its long-run loss is the mean of the losses in
// the two states, weighted by the time that it spends in each. A run may meet no jam at all, so
// each of those four quantities is measured by itself.

const (
	// A jam during which under briefJamArrivals packets arrive is one of the ordinary swings of a run.
	briefJamArrivals = 5
	// Jams that take up under negligibleJamShare of the time are left out.
	negligibleJamShare = 1e-6

	// timedJams give the mean length of a jam to about a tenth.
	timedJams = 160
	// workingArrivals, over workingReplications, give a loss of 1% to a fiftieth of itself.
	workingArrivals     = 2.5e5
	workingReplications = 64
	// A larger budget buys up to mostEffort times as many jams and arrivals.
	mostEffort = 256

	// A backlog of over overfullRatio times a jam's own is still that of the run's start.
	overfullRatio = 1.5
)

// wholeNetwork stands in place of the index of a class.
const wholeNetwork = -1

// path is how one class, or the whole network, came back from a backlog.
type path struct {
	class   int // an index, or wholeNetwork
	working workingState
	way     wayBack
	// othersBacklog is the packets that the other classes hold while they work.
	othersBacklog float64
}

// ownCounts narrows some replications to the nodes that the path is of.
func (p path) ownCounts(counts []fastsim.Counts) []fastsim.Counts {
	if p.class == wholeNetwork {
		return counts
	}
	return measure.OfClass(counts, p.class)
}

// followClasses notes the path of each class that can lose packets. It keeps the path from the
// shortest runs in which the class came back, since those have the finest windows.
func (t comebackTest) followClasses(runs comparison) {
	for index, class := range t.model.Classes {
		_, noted := t.classPaths[index]
		if noted || !class.CanLose() || class.IsSaturated() {
			continue
		}
		working := workingStateOf(t.model.OfClass(index), measure.OfClass(runs.fromEmpty, index))
		way := working.wayBackOf(measure.OfClass(runs.fromBacklog, index))
		if float64(way.returned) >= leastShareBack*way.replications() {
			t.classPaths[index] = path{
				class:         index,
				working:       working,
				way:           way,
				othersBacklog: max(0, runs.working.backlog-working.backlog),
			}
		}
	}
}

// longestJams returns the path of the class whose jams last longest, among those whose jams may
// matter. If there is no such class, it returns the path of the whole network.
func (t comebackTest) longestJams(runs comparison) path {
	longest := path{class: wholeNetwork, working: runs.working, way: runs.way}
	for index, class := range t.model.Classes {
		own, noted := t.classPaths[index]
		if !noted || !t.jamsMayMatter(own.way, class.Traffic.Load) {
			continue
		}
		if longest.class == wholeNetwork || own.way.meanSlots() > longest.way.meanSlots() {
			longest = own
		}
	}
	return longest
}

// jamsMayMatter reports whether a way back went through a jam that ends by chance, and is not brief under some load.
func (t comebackTest) jamsMayMatter(way wayBack, load float64) bool {
	return way.endedByChance(t.model) && way.meanSlots()*load >= briefJamArrivals
}

// weighJams finds how often the network jams under steady traffic, and what it then loses in the
// long run. It returns nil if the jams of the path cannot matter. If the loss may be on either side
// of the threshold, it is measured again with more effort, for as long as the budget allows.
func (t comebackTest) weighJams(ctx context.Context, jamming path) (jams *finding.Jams, err error) {
	// A network that ends every slot empty can be given a backlog, but never builds one up.
	if t.model.EndsEmpty() || !t.jamsMayMatter(jamming.way, t.network.Load) {
		return nil, nil
	}
	efforts := search.Lengthening{
		First:   min(t.budget.Limit()/cost.UsualAllowance, mostEffort),
		Longest: mostEffort,
		Growth:  moreBudget,
		Budget:  t.budget,
	}
	_, err = efforts.Run(ctx, func(effort float64) (look search.Look, err error) {
		jams, err = t.weighJamsWith(ctx, jamming, effort)
		// A rate that is only bounded is so for lack of work, or by its timers. More runs would mend neither.
		look.Decided = jams == nil || jams.Bound || !jams.LossIsInDoubt()
		return look, err
	})
	return jams, err
}

// weighJamsWith is one attempt of weighJams, with some multiple of the usual number of runs.
func (t comebackTest) weighJamsWith(ctx context.Context, jamming path, effort float64) (*finding.Jams, error) {
	level := max(1, int64(jamming.way.jamBacklog()))

	negligibleFrom := jamming.way.meanSlots() / negligibleJamShare
	between, err := t.timeBetweenJams(ctx, level+int64(jamming.othersBacklog), negligibleFrom, effort)
	if err != nil || between.AtLeast >= negligibleFrom || between.Low >= negligibleFrom {
		return nil, err
	}

	jams, err := t.timeJams(ctx, jamming, level, max(usualReplications, int(effort*timedJams)))
	if err != nil {
		return nil, err
	}
	// The first look had coarse windows, and took in the backlog that it began with. Without that
	// backlog, the jam may turn out to be an ordinary swing.
	isBrief := jams.meanSlots()*t.network.Load < briefJamArrivals
	if isBrief || regime.ChannelsOf(t.model, jams.total).Contention == regime.Light {
		return nil, nil
	}

	workingSlots := effort * workingArrivals / t.network.Load / workingReplications
	fromEmpty, err := t.runFrom(ctx, 0, workingSlots, workingReplications)
	if err != nil {
		return nil, err
	}
	workingLoss := lossBetweenJams(jamming.ownCounts(fromEmpty), level)
	return longRunCost(between, jams, workingLoss, t.model.HasTimers()), nil
}

// timeBetweenJams estimates the mean slots from empty to the backlog of a jam. Beyond some slots,
// a lower bound will do.
//
// A hitting time cannot be found with periodic traffic. Random traffic bunches at least as much,
// so it stands in, and its time is then a lower bound. For some protocols no time can be found at all.
func (t comebackTest) timeBetweenJams(
	ctx context.Context, level int64, enough, effort float64,
) (hittingtime.Result, error) {
	// Half of the work is left for the dearer slots near a jam.
	slotWork := 2 * t.prices.WorkingSlot()
	walkable := model.Point{Network: t.network}.Walkable().Network
	if !hittingtime.CanTime(walkable) {
		return hittingtime.Unknown(), nil
	}
	between, err := t.simulator.hittingTime(ctx, hittingtime.Request{
		Network:   walkable,
		Level:     level,
		Enough:    enough,
		Precision: hittingtime.DefaultPrecision / math.Sqrt(max(1, effort)),
		Budget:    int64(min(max(t.budget.Limit()/slotWork, hittingtime.LeastBudget), input.MaxSlots)),
		Work:      t.budget.Limit(),
	})
	t.budget.Spend(slotWork * float64(between.Slots))
	return between, err
}

// timeJams starts a number of jams, and follows each from the jam's own backlog, which is the level, to
// the working state. If none of them ends, it returns the way back that the path already has.
func (t comebackTest) timeJams(ctx context.Context, jamming path, level int64, count int) (wayBack, error) {
	// Runs of twice the mean length see 1 − e⁻² of the jams to their end.
	counts, err := t.runFrom(ctx, t.packets, 2*jamming.way.meanSlots(), count)
	if err != nil {
		return wayBack{}, err
	}
	counts = jamming.ownCounts(counts)
	for i := range counts {
		counts[i].Windows = withoutFirstBacklog(counts[i].Windows, level)
	}
	if timed := jamming.working.wayBackOf(counts); timed.returned > 0 {
		return timed, nil
	}
	return jamming.way, nil
}

// withoutFirstBacklog drops the windows in which a first backlog, far above a jam's level, drained
// to that level. They are no part of a jam that begins by chance.
func withoutFirstBacklog(windows []fastsim.Tally, level int64) []fastsim.Tally {
	if meanBacklog(windows[0]) <= overfullRatio*float64(level) {
		return windows
	}
	drained := slices.IndexFunc(windows, func(window fastsim.Tally) bool { return window.Backlog <= level })
	return windows[max(0, drained):]
}

// lossBetweenJams estimates the share of packets lost by some runs from empty, each until it
// reaches the level of a jam.
func lossBetweenJams(fromEmpty []fastsim.Counts, level int64) infer.Estimate {
	rows := make([][]float64, len(fromEmpty))
	for i, replication := range fromEmpty {
		windows := replication.Windows
		jamBegins := slices.IndexFunc(windows, func(window fastsim.Tally) bool { return window.Backlog >= level })
		if jamBegins >= 0 {
			windows = windows[:jamBegins]
		}
		working := measure.Join(windows)
		// One more arrival keeps the ratio defined if a run jams at once.
		rows[i] = []float64{float64(working.Losses), float64(working.Arrivals + 1)}
	}
	if loss := infer.Ratio(rows); loss.StdErr > 0 {
		return loss
	}
	return infer.Estimate{Freedom: 1} // Nothing was lost.
}

// longRunCost puts together the time between jams, the jams themselves and the loss between them.
// If that time is only a lower bound, the jams may be far rarer, so the mean loss leaves them out
// and only the top of its interval allows for them.
func longRunCost(between hittingtime.Result, jams wayBack, workingLoss infer.Estimate, hasTimers bool) *finding.Jams {
	found := &finding.Jams{
		Every:   between.Mean,
		Bound:   hasTimers,
		Slots:   jams.meanSlots(),
		Backlog: meanBacklog(jams.total),
	}
	leastBetween := between.Low
	if !(between.Mean > 0) {
		leastBetween = 1
		if between.AtLeast > 1 {
			leastBetween = between.AtLeast
		}
		found.Every = leastBetween
		found.Bound = true
	}

	jamLoss := float64(jams.total.Losses) / float64(jams.total.Arrivals)
	weightedLoss := func(lossWhileWorking, jamSlots float64) float64 {
		return min(1, (lossWhileWorking*found.Every+jamLoss*jamSlots)/(found.Every+jamSlots))
	}
	// The errors of both times are nearly normal in their logarithms, and so add in quadrature.
	// The mean of n exponential times has a relative standard error of 1/√n.
	lengthError := 2 / math.Sqrt(float64(jams.returned))
	rateError := math.Log(found.Every / leastBetween)
	mostJamSlots := found.Slots * math.Exp(math.Hypot(lengthError, rateError))
	found.MostLoss = weightedLoss(workingLoss.Mean+workingLoss.HalfWidth(measure.Alpha), mostJamSlots)

	found.Loss = workingLoss.Mean
	if !found.Bound {
		found.Loss = weightedLoss(workingLoss.Mean, found.Slots)
	}
	return found
}
