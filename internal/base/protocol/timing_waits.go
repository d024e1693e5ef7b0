package protocol

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/portable"
	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	// probedNodes go through the failures side by side, and give a mean wait to a few percent.
	probedNodes = 32
	// They fail usualFailures times, or mostFailures if their waits are then still growing.
	usualFailures = 1 << 10
	mostFailures  = 1 << 12
	// Waits are growing if those of the last half of the failures are growthRatio times those of the quarter before.
	growthRatio = 1.05
	// A wait of over boundlessSteps counts as having no limit.
	boundlessSteps = 1e100
	// The logarithm of a power of the failures gains the same each time that they double, and that of an exponential
	// gains twice as much as the time before. exponentialGain lies between the two.
	exponentialGain = 1.5
	// mostPhases are kept, as for a rule. An outage in an engine has no more failures than this either.
	mostPhases = 1000
	// calmNodes of the nodes then succeed, up to mostSuccesses times.
	calmNodes     = 4
	mostSuccesses = 1 << 16
	// leastFactor stands for waits that grow faster than any exponential.
	leastFactor = 1e-9
)

// probedNode is one node of a probe.
type probedNode struct {
	variables []float64
	age       float64
}

func cloneNodes(nodes []probedNode) []probedNode {
	clones := slices.Clone(nodes)
	for i := range clones {
		clones[i].variables = slices.Clone(clones[i].variables)
	}
	return clones
}

// waitProbe is a probe of a protocol of the kind [EachNode].
//
// A node's wait takes the same variates in every phase, so two phases differ only if their formula does. The variates
// of the nodes are evenly spread, as multiples of the golden ratio. The updates take variates that are as good
// as random.
type waitProbe struct {
	Probe
	waiter, updater *Machine
	stream          func(batch []float64) // of the updater
	weyl            uint64                // the last variate of the waiter, as a fraction of 2⁶⁴
	hasDrawn        bool                  // some formula has taken a variate since this was last cleared

	fresh, nodes []probedNode // before the failures, and now
	afterOutage  []probedNode
	steps        [][]float64 // by the failures so far, and then by node
	means        []float64   // of the steps, by the failures so far
	lastRandom   int         // the most failures after which a formula drew, or the nodes' waits differed
	remembers    bool
}

func (p Probe) timeWaits() *Timing {
	w := newWaitProbe(p)
	w.failUpTo(usualFailures)
	if w.grows() {
		w.failUpTo(mostFailures)
	}
	if len(w.means) == 0 {
		return &Timing{steps: []float64{1}, Factor: 1}
	}

	timing := &Timing{Remembers: w.remembers, IsEndless: w.isBoundless() || w.growsExponentially()}
	timing.steps = w.stepsByPhase(timing.IsEndless)
	timing.EndsFixed = !p.Program.UsesAge && w.lastRandom < len(w.means)/2 && w.updater.fault == nil
	timing.Factor = 1
	for phase := range timing.LastPhase() {
		timing.Factor = min(timing.Factor, timing.steps[phase]/timing.steps[phase+1])
	}
	if timing.IsEndless {
		timing.Factor = w.deepFactor()
		timing.KeptShare = w.keptShare()
	}
	if w.remembers {
		way, end := w.calmDown()
		timing.ReturnSteps = end.elapsed
		timing.StaysSlow = way.staysSlow(end)
		timing.ReturnPackets = end.updates
		timing.findStarts(p.newWaitHistory())
	}
	return timing
}

func newWaitProbe(p Probe) *waitProbe {
	const goldenRatio = 0x9e3779b97f4a7c15 // less one, as a fraction of 2⁶⁴
	w := &waitProbe{Probe: p, remembers: p.Program.UsesAge}
	w.waiter = p.Program.NewMachine(func(batch []float64) {
		w.hasDrawn = true
		for i := range batch {
			w.weyl += goldenRatio
			batch[i] = uniformOf(w.weyl)
		}
	})
	w.stream = fixedStream()
	w.updater = p.Program.NewMachine(func(batch []float64) {
		w.hasDrawn = true
		w.stream(batch)
	})
	for range probedNodes {
		node := probedNode{variables: make([]float64, len(p.Program.Variables)), age: 1}
		w.updater.Start(node.variables)
		w.fresh = append(w.fresh, node)
	}
	w.nodes = cloneNodes(w.fresh)
	return w
}

// stepsOf returns the steps up to the next attempt of each of some nodes, whose packets have had some failures, and
// their mean. The mean is NaN if a wait is out of range.
func (w *waitProbe) stepsOf(nodes []probedNode, failures int) (steps []float64, mean float64) {
	w.weyl = 0
	w.waiter.Rekey()
	steps = make([]float64, len(nodes))
	for i, node := range nodes {
		w.waiter.load(node.variables, failures, node.age)
		wait := w.waiter.wait.Value()
		if !(wait >= 0) {
			return nil, math.NaN()
		}
		if w.WholeWaits {
			wait = math.Floor(wait)
		}
		steps[i] = min(wait+1, boundlessSteps*probedNodes)
		mean += steps[i]
	}
	return steps, mean / float64(len(nodes))
}

// failUpTo lets every attempt fail, until the nodes have some failures in all, or their waits are boundless.
func (w *waitProbe) failUpTo(failures int) {
	var elapsed float64
	for len(w.means) <= failures && !w.isBoundless() && w.updater.fault == nil {
		sofar := len(w.means)
		own := sofar // of the packet that is being sent
		if w.MaxAttempts > 0 {
			own %= w.MaxAttempts
		}
		w.hasDrawn = false
		w.updater.Rekey()
		steps, mean := w.stepsOf(w.nodes, own)
		if math.IsNaN(mean) {
			return
		}
		w.steps = append(w.steps, steps)
		w.means = append(w.means, mean)

		elapsed += mean
		if w.afterOutage == nil && (elapsed >= w.OutageSlots || sofar == mostPhases) {
			w.afterOutage = cloneNodes(w.nodes)
		}
		w.noteWhatASuccessLeaves(sofar%probedNodes, own)
		w.failOnce(steps, own)
		if w.hasDrawn || slices.Min(steps) != slices.Max(steps) {
			w.lastRandom = sofar
		}
	}
}

// noteWhatASuccessLeaves notes if a success would not give one node its first values back.
func (w *waitProbe) noteWhatASuccessLeaves(index, failures int) {
	variables := slices.Clone(w.nodes[index].variables)
	w.updater.Update(variables, false, failures, 1)
	w.remembers = w.remembers || !slices.Equal(variables, w.fresh[index].variables)
}

// failOnce ends an attempt of each node, which took some steps, and whose packet had some failures before.
func (w *waitProbe) failOnce(steps []float64, failures int) {
	isLast := failures+1 == w.MaxAttempts
	for i := range w.nodes {
		node := &w.nodes[i]
		node.age += steps[i]
		if isLast && w.NoFeedback {
			w.updater.Update(node.variables, false, failures, node.age)
		} else {
			w.updater.Update(node.variables, true, failures+1, node.age)
		}
		w.remembers = w.remembers || isLast && !slices.Equal(node.variables, w.fresh[i].variables)
	}
}

// succeedOnce lets a first attempt of each of some nodes succeed, and reports whether that changed any variable.
func (w *waitProbe) succeedOnce(nodes []probedNode) (hasChanged bool) {
	var before [MaxVariables]float64
	for i := range nodes {
		count := copy(before[:], nodes[i].variables)
		nodes[i].age = 1
		w.updater.Update(nodes[i].variables, false, 0, 1)
		hasChanged = hasChanged || !slices.Equal(before[:count], nodes[i].variables)
	}
	return hasChanged
}

func (w *waitProbe) isBoundless() bool {
	return len(w.means) > 0 && w.means[len(w.means)-1] >= boundlessSteps
}

// meanBetween returns the mean steps over the failures between two shares of all those that were probed.
func (w *waitProbe) meanBetween(from, to float64) float64 {
	count := float64(len(w.means))
	part := w.means[int(from*count):int(math.Ceil(to*count))]
	var sum float64
	for _, mean := range part {
		sum += mean
	}
	return sum / float64(len(part))
}

// grows reports whether the waits were still growing after many failures.
func (w *waitProbe) grows() bool {
	isPeriodic := !w.remembers && w.MaxAttempts > 0 && w.MaxAttempts < len(w.means)
	return len(w.means) > usualFailures && !isPeriodic && w.meanBetween(0.5, 1) > growthRatio*w.meanBetween(0.25, 0.5)
}

func (w *waitProbe) growsExponentially() bool {
	if !w.grows() {
		return false
	}
	earlierGain := portable.Log(w.meanBetween(0.25, 0.5) / w.meanBetween(0.125, 0.25))
	lastGain := portable.Log(w.meanBetween(0.5, 1) / w.meanBetween(0.25, 0.5))
	// Waits that have met a limit late in the probe gained much, but gain no more.
	stillGrows := w.meanBetween(0.875, 1) > growthRatio*w.meanBetween(0.75, 0.875)
	return stillGrows && lastGain > exponentialGain*earlierGain
}

// stepsByPhase returns the mean steps of each phase up to the last. That is the phase from which they stay within the
// range that they have after very many failures. The last phase stands for all the later ones, and has their mean.
func (w *waitProbe) stepsByPhase(isEndless bool) []float64 {
	means := w.means
	if !w.remembers && w.MaxAttempts > 0 && w.MaxAttempts < len(means) {
		// Each packet is like the first. The steps that are added only let the last phase be found.
		means = slices.Concat(means[:w.MaxAttempts], slices.Repeat(means[w.MaxAttempts-1:w.MaxAttempts], w.MaxAttempts))
	} else if isEndless || w.grows() || len(means) <= usualFailures {
		return means[:min(len(means), mostPhases+1)]
	}
	late := means[len(means)/2:]
	low, high := slices.Min(late), slices.Max(late)
	usual := low
	if high > low {
		usual = w.meanBetween(0.5, 1)
	}
	last := slices.IndexFunc(means, func(mean float64) bool { return likeRatio*mean >= usual })
	for phase, mean := range means {
		if spread := high - low; mean < low-spread || mean > high+spread {
			last = max(last, phase+1)
		}
	}
	return append(slices.Clone(means[:min(last, mostPhases)]), usual)
}

// deepFactor returns the Factor of endless waits. If each failure multiplies a wait by a random amount, the root mean
// square of that amount counts, since it decides whether the mean delay is finite.
func (w *waitProbe) deepFactor() float64 {
	const digits = 9 // These give a factor such as 1/2 exactly.
	lag := 1
	if w.MaxAttempts > 0 && 2*w.MaxAttempts < len(w.steps) {
		lag = w.MaxAttempts // Only attempts with the same number in their packets can be compared.
	}
	var squares, count float64
	// The last steps may have been cut to their limit.
	for failures := max(lag, len(w.steps)/2); failures < len(w.steps)-1; failures++ {
		for i, steps := range w.steps[failures] {
			squares += portable.Pow(steps/w.steps[failures-lag][i], 2/float64(lag))
			count++
		}
	}
	if !(squares > count) {
		return leastFactor
	}
	return max(leastFactor, show.Round(math.Sqrt(count/squares), digits))
}

// keptShare returns the share of the nodes' last waits that one success would leave. A node's age is left as it was,
// since a packet that has been held up for so long is itself old.
func (w *waitProbe) keptShare() float64 {
	if !w.remembers {
		return 0
	}
	_, before := w.stepsOf(w.nodes, 1)
	for _, node := range w.nodes {
		w.updater.Update(node.variables, false, 1, node.age)
	}
	_, after := w.stepsOf(w.nodes, 1)
	if !(after < before) && before < math.Sqrt(boundlessSteps) {
		return 0 // The waits are long only for the packet's own failures.
	}
	return min(1, after/before)
}

// calmDown lets every attempt succeed after the outage. It follows the waits of first attempts and of first retries.
func (w *waitProbe) calmDown() (way descent, end moment) {
	nodes := w.afterOutage
	if nodes == nil {
		nodes = w.nodes
	}
	nodes = nodes[:calmNodes]
	stepsNow := func(nodes []probedNode) float64 {
		_, first := w.stepsOf(nodes, 0)
		_, retry := w.stepsOf(nodes, 1)
		if math.IsNaN(retry) {
			return first
		}
		return max(first, retry)
	}
	way = newDescent(stepsNow(nodes), stepsNow(w.fresh[:calmNodes]))
	for range mostSuccesses {
		hasChanged := w.succeedOnce(nodes)
		way.add(way.latest.steps, stepsNow(nodes))
		if way.isBack() || !hasChanged || math.IsNaN(way.latest.steps) {
			return way, way.end(false)
		}
	}
	return way, way.end(true)
}
