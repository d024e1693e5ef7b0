package plain

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/formula"
)

// class is some nodes' parameters, and their own counts.
type class struct {
	fastsim.Network
	saturated bool
	rule      []float64 // by phase, if it has one
	counts    fastsim.Counts
}

func classesOf(config fastsim.Config) (classes []*class) {
	given := config.EachClass()
	if given == nil {
		given = []fastsim.Class{{Network: config.Network}}
	}
	for _, one := range given {
		c := &class{Network: one.Network, saturated: config.Start.Saturated || one.Traffic == "saturated"}
		if c.Q0 = cmp.Or(c.Q0, 1); c.saturated {
			c.Load, c.Buffer, c.Traffic = 0, 0, ""
		}
		if text := cmp.Or(c.SendRule, c.WindowRule); text != "" {
			c.rule = readRule(text, c.Cutoff)
			c.Cutoff = len(c.rule) - 1
		}
		classes = append(classes, c)
	}
	return classes
}

// readRule takes a valid one.
func readRule(text string, cutoff int) (values []float64) {
	items := strings.Split(text, ",")
	if strings.Contains(text, "i") {
		items = slices.Repeat([]string{text}, cutoff+1)
	}
	for phase, item := range items {
		f, _ := (&formula.Scope{Inputs: []string{"i"}}).Parse(item)
		value, _ := f.Evaluate(func(string) float64 { return float64(phase) })
		values = append(values, value)
	}
	return values
}

func (c *class) hasWindow() bool { return c.ContentionWindow > 0 || c.WindowRule != "" }

// window returns the slots that a wait is drawn from, after some collisions.
func (c *class) window(collisions int) float64 {
	if phase := min(collisions, c.Cutoff); c.rule == nil {
		return math.Round(float64(c.ContentionWindow)/math.Pow(c.Q, float64(phase)) + 1e-9)
	}
	return max(1, math.Round(c.rule[min(collisions, c.Cutoff)]))
}

// send returns the probability of sending, after some collisions.
func (c *class) send(collisions int) float64 {
	if c.rule != nil {
		return c.rule[min(collisions, c.Cutoff)]
	}
	return c.Q0 * math.Pow(c.Q, float64(min(collisions, c.Cutoff)))
}
