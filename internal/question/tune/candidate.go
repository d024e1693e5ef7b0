package tune

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

const (
	// leastGain is the share by which a setting must improve the objective to take the lead.
	leastGain = 0.005
	// leastApproach is the share by which a setting that does not qualify must come nearer to doing so.
	// Creeping towards a requirement that is out of reach would otherwise spend the whole budget.
	leastApproach = 0.05
)

// obstacle is what keeps a setting from qualifying. The later an obstacle is listed, the further the
// setting is from qualifying, so the order leads a descent out of a jam and towards a setting that works.
type obstacle uint8

const (
	noObstacle      obstacle = iota // The setting qualifies, as far as it has been tested.
	stillFilling                    // The guide expects a steady state, but the run was too short to reach it.
	notStable                       // It meets the requirements, but was not shown to recover or to last.
	missesLimit                     // It was not shown to meet a requirement.
	starvesNodes                    // Winners keep the channel, or a class is shut out.
	jammedOrGrowing                 // Its run found no steady working state.
)

// candidate is a setting that has been measured.
type candidate struct {
	setting
	measurement
	point     model.Point
	objective reading

	// isOpen means that the runs so far were too short to settle, or to decide a requirement. The candidate has no
	// obstacle meanwhile, and gets a longer run only if it might win.
	isOpen   bool
	obstacle obstacle
	// distance orders the candidates that have the same obstacle. The least is the
	// nearest to passing the obstacle.
	distance float64
	unmet    qualify.Constraint
	// stability is the result of the test of stability, or nil while the candidate has not passed that.
	stability *qualify.Outcome
}

// block records that the candidate does not qualify.
func (c *candidate) block(by obstacle, distance float64, unmet qualify.Constraint) {
	c.obstacle = by
	c.distance = distance
	c.unmet = unmet
}

// blockAsUnstable records a failed test of stability. More backoff of either kind is taken to help. Which way helps in
// a range is not known, so there the share of its load that the network carried under a backlog counts too.
//
// Without a last phase, too much backoff does harm as well. If the tail index is what fell short, it leads the way.
func (c *candidate) blockAsUnstable(test qualify.Outcome, hasRanges bool) {
	help := c.growth + c.window
	if carried := test.Summary.Backlogged[measure.Throughput].Mean; hasRanges && carried > 0 {
		help += carried / c.point.Load
	}
	distance := 1 / (1 + help)
	if tail, hasTail := test.Summary.Tail(); hasTail && !tail.Index.Drifts && tail.Index.Mean > 0 {
		distance = 1 / (1 + tail.Index.Mean)
	} else if hasTail {
		distance++ // It does not even work from empty.
	}
	c.block(notStable, distance, test.Unmet)
}

// slowdownAfter returns how many times as slow as in its own run the candidate stayed in a test of stability. It is 0
// unless the candidate has a protocol that stayed notably slower.
func (c *candidate) slowdownAfter(test qualify.Outcome) float64 {
	run := c.Summary
	run.Aftermath = test.Summary.Aftermath
	_, factor := run.SlowAftermath()
	return factor
}

// mayBeRecommended reports whether the candidate is worth a test of stability and a confirming run.
// That run is far longer than those of the search, and may settle where they did not.
func (c *candidate) mayBeRecommended() bool { return c.obstacle <= stillFilling }

// beats reports whether the candidate should take the lead from another.
func (c *candidate) beats(lead *candidate) bool {
	switch {
	case c.obstacle != lead.obstacle:
		return c.obstacle < lead.obstacle
	case c.obstacle == notStable:
		return c.distance < lead.distance
	case c.obstacle != noObstacle:
		return c.distance < (1-leastApproach)*lead.distance
	case c.objective.mean == lead.objective.mean:
		// Whole ranges of settings can share a percentile, or a loss that is too small to count.
		return c.meanDelay() < (1-leastGain)*lead.meanDelay()
	}
	return c.objective.mean.improvesOn(lead.objective.mean, leastGain)
}

// byMerit orders candidates from the best to the worst. Unlike beats, it heeds the smallest difference.
func byMerit(a, b *candidate) int {
	return cmp.Or(
		cmp.Compare(a.obstacle, b.obstacle),
		cmp.Compare(a.distance, b.distance),
		cmp.Compare(a.objective.mean, b.objective.mean),
		cmp.Compare(a.meanDelay(), b.meanDelay()),
	)
}

// meanDelay returns the mean delay in slots, or a lower bound if the network was still filling.
func (c *candidate) meanDelay() float64 {
	if c.obstacle == stillFilling {
		return delaySoFar(c.Summary)
	}
	return float64(c.delay().mean)
}

// delay returns the reading of the mean delay, which decides between objectives that tie.
func (c *candidate) delay() reading { return MeanDelay.readingOf(c.Summary) }

// starvationSeverity says how far a run that starves nodes is from sharing the channel evenly. A class that is shut
// out has no dispersion to go by, so the least throughput of a class's nodes counts too.
func (m measurement) starvationSeverity() float64 {
	sharing, _ := m.Summary.UnevenSharing()
	severity := sharing.Dispersion.Mean
	for _, class := range m.Summary.EachClass() {
		if class.IsShutOut() {
			severity += float64(class.Config.Nodes) / class.Metrics[measure.Throughput].Mean
		}
	}
	return severity
}

// jamSeverity says how far a run is from a working state. A jam carries next to nothing however bad it
// is, so only its attempts point the way out. Once packets get through, the throughput takes over.
func (m measurement) jamSeverity() float64 {
	const throughputWeight = 4
	channels := m.Summary.Model().PeakAttemptRate()
	attempts, throughput := m.rates()
	return (1 + attempts/channels) * math.Exp(throughputWeight/(1+throughput/channels))
}

// rates returns the attempts and the successes of a slot. Traffic that ends has no such metrics, so its rates are
// roughly those of its longest replication.
func (m measurement) rates() (attempts, successes float64) {
	run := m.Summary
	if run.Longest == 0 {
		return run.Metrics[measure.AttemptRate].Mean, run.Metrics[measure.Throughput].Mean
	}
	slots := float64(run.Longest)
	delivered := run.Metrics[measure.DeliveredFraction].Mean * float64(run.Config.Nodes)
	return m.work / float64(run.Replications) / slots, delivered / slots
}
