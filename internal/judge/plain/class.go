package plain

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/formula"
)

// class is a group of nodes that are alike: their parameters, and the counts that they add to.
type class struct {
	fastsim.Network
	saturated            bool      // each packet that leaves is replaced at once
	periodic             bool      // packets come from a timer, and not at random
	rule                 []float64 // the SendRule or WindowRule by phase, or nil if there is neither
	counts               fastsim.Counts
	packetsByAccessDelay map[int64]int64

	// These follow from the parameters, and are kept to save computing them again.
	arrivalRate float64   // the packets that arrive at one node per slot
	meanPower   float64   // the mean received power, on a linear scale
	hasWindow   bool      // the nodes back off for a draw from a contention window, and do not toss coins
	powersOfQ   []float64 // by phase, as far as any packet has gone
}

// newClasses returns the classes of a valid configuration. A network without classes is one class.
func newClasses(config fastsim.Config) []*class {
	if config.Classes.IsEmpty() {
		return []*class{newClass(config.Network, config.Start)}
	}
	var classes []*class
	for _, spec := range config.EachClass() {
		classes = append(classes, newClass(spec.Network, config.Start))
	}
	return classes
}

func newClass(parameters fastsim.Network, start fastsim.Start) *class {
	c := &class{Network: parameters}
	c.Q0 = cmp.Or(c.Q0, 1)
	c.Airtime = cmp.Or(c.Airtime, 1)
	c.DutyCycle = cmp.Or(c.DutyCycle, 1)
	c.SuccessTime = cmp.Or(c.SuccessTime, 1)
	c.CollisionTime = cmp.Or(c.CollisionTime, c.SuccessTime)

	c.saturated = start.Saturated || c.Traffic == "saturated"
	if c.saturated {
		c.Load = 0
		c.Buffer = 0
	} else {
		c.periodic = c.Traffic == "periodic"
	}
	if text := cmp.Or(c.SendRule, c.WindowRule); text != "" {
		c.rule = evaluateRule(text, c.Cutoff)
		c.Cutoff = len(c.rule) - 1
	}
	c.arrivalRate = c.Load / float64(c.Nodes)
	c.meanPower = fromDecibels(c.PowerDB)
	c.hasWindow = c.ContentionWindow > 0 || c.WindowFraction > 0 || c.WindowRule != ""
	return c
}

// evaluateRule returns a rule's value in each phase. The rule is either a list with an item for each phase, or one
// formula in the phase i, which holds up to the cutoff. The rule has been validated, so it gives no errors.
func evaluateRule(text string, cutoff int) []float64 {
	items := strings.Split(text, ",")
	if strings.Contains(text, "i") {
		items = slices.Repeat([]string{text}, cutoff+1)
	}
	scope := formula.Scope{Inputs: []string{"i"}}
	values := make([]float64, len(items))
	for phase, item := range items {
		parsed, _ := scope.Parse(item)
		values[phase], _ = parsed.Evaluate(func(string) float64 { return float64(phase) })
	}
	return values
}

// hasTimers reports whether the nodes are periodic and make any packets.
func (c *class) hasTimers() bool { return c.periodic && c.Load > 0 }

// powerOfQ returns q to the power of a phase.
func (c *class) powerOfQ(phase int) float64 {
	for len(c.powersOfQ) <= phase {
		c.powersOfQ = append(c.powersOfQ, math.Pow(c.Q, float64(len(c.powersOfQ))))
	}
	return c.powersOfQ[phase]
}

// windowSlots returns the size of the contention window in a phase, in whole slots.
func (c *class) windowSlots(phase int) float64 {
	if c.rule != nil {
		return max(1, math.Round(c.rule[phase]))
	}
	// The nudge makes a half round up, even if the division came out a little short of it.
	const nudge = 1e-9
	return math.Round(float64(c.ContentionWindow)/c.powerOfQ(phase) + nudge)
}

// sendProbability returns the probability that a node without a window sends in a slot, in a phase.
func (c *class) sendProbability(phase int) float64 {
	if c.rule != nil {
		return c.rule[phase]
	}
	return c.Q0 * c.powerOfQ(phase)
}
