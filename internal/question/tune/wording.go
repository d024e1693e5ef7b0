package tune

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// bySteadiness is what a setting lacks if its run was jammed, or did not settle.
const bySteadiness = "a steady state"

const infiniteCutoff = "A packet that goes one phase deeper waits 1/q times as long, so the mean delay is infinite once deep phases collide with " +
	"probability q², and cannot be measured well from q⁴. Nor can any run tell whether the network recovers. Choose a finite cutoff."

func untriedCutoffs(cutoffs []int) string {
	var names []string
	for _, cutoff := range cutoffs {
		names = append(names, strconv.Itoa(cutoff))
	}
	return fmt.Sprintf("These cutoffs would have taken too long, and were not tried: %s. One may do better; --cutoff tries it.", strings.Join(names, ", "))
}

// Confirmed reports whether fresh runs bear the choice out.
func (r Result) Confirmed() bool {
	switch state, l := r.FromEmpty.State(), r.Lifetime; {
	case r.Best == nil, r.Explored != nil:
		return r.Best != nil
	case l == nil:
		return state == finding.Stationary && r.FromEmpty.Recovers != nil
	default:
		return (l.AtLeast >= r.Request.Lifetime || l.Low >= r.Request.Lifetime) && slices.Contains([]finding.State{finding.Stationary, finding.Metastable, finding.Split}, state)
	}
}

// Headline is the answer's first line.
func (r Result) Headline() string {
	switch {
	case r.Choices == nil:
		return "No recommendation: an infinite cutoff has no mean delay to rely on."
	case r.Best == nil && r.Explored != nil:
		return fmt.Sprintf("No recommendation: none of the %d settings that were tried qualifies.", r.Explored.Settings)
	case r.Best == nil:
		return fmt.Sprintf("No recommendation: no q carries this load with %g%% to spare.", 100*r.Request.Safety)
	case !r.Confirmed():
		return "NOT CONFIRMED: the best found is " + r.flags(*r.Best)
	case r.Lifetime != nil, r.FromEmpty.Stuck():
		return "Use " + r.flags(*r.Best) + ", if no burst or outage builds a backlog"
	}
	return "Use " + r.flags(*r.Best)
}

// flags spells a choice. A class's own keys beat any flag, so with classes it is spelt as keys, and only those
// that were chosen, as the classes may differ in the rest.
func (r Result) flags(c Choice) string {
	var words []string
	add := func(given bool, key string, value float64) {
		if given && r.Request.Classes.IsEmpty() {
			words = append(words, "--"+key+" "+show.Exact(value))
		} else if given {
			words = append(words, key+"="+show.Exact(value))
		}
	}
	add(c.Q > 0 && c.Cutoff > 0 && (r.Request.Classes.IsEmpty() || r.Explored.chosen.freeQ), "q", c.Q)
	add(c.Network.MaxAttempts != 1 && (r.Request.Classes.IsEmpty() || r.Explored.chosen.freeCutoff), "cutoff", float64(c.Cutoff))
	add(r.Request.ChooseWindow, "window", float64(c.Window))
	switch text := strings.Join(words, " "); {
	case r.Request.Classes.IsEmpty():
		return text
	case r.Request.Vary != "":
		return text + " in class " + r.Request.Vary
	default:
		return text + " in every class that has no rule"
	}
}

// Grounds says why an exploration ended as it did.
func (r Result) Grounds() string {
	e, objective := r.Explored, r.Request.Objective
	if r.Best == nil {
		return fmt.Sprintf("The nearest was %s, which %s.", r.flags(e.Nearest), e.describeMiss())
	}
	var conditions []string
	if !r.FromEmpty.Model().IsSaturated() {
		conditions = []string{fmt.Sprintf("recover with %g%% more load", 100*r.Request.Safety)}
	}
	if r.Request.Lifetime > 0 && conditions != nil {
		conditions[0] += ", or last " + show.Time(r.Request.Lifetime, r.Request.SlotTime.Seconds()) + ","
	}
	var required []string
	for _, c := range e.Requirements {
		required = append(required, c.Name)
	}
	if required != nil {
		conditions = append(conditions, "meet "+strings.Join(required, " and "))
	}
	among := ""
	if conditions != nil {
		among = ", among those that " + strings.Join(conditions, " and ")
	}
	return fmt.Sprintf("Of %d settings tried, it has the %s %s, %s%s.", e.Settings, map[bool]string{false: "least", true: "most"}[objective.Maximize], objective.Metric,
		valueOf(objective.Metric, r.FromEmpty), among)
}

func valueOf(metric measure.Metric, s finding.Summary) string {
	switch d, mean := metric.Definition(), s.Metrics[metric].Mean; {
	case d.InSlots:
		return show.Time(mean, s.SlotTime.Seconds())
	case d.Share && metric.Own() != measure.Fairness:
		return show.Share(mean)
	case metric.Own() == measure.BitsPerSecond:
		return show.Bits(mean)
	default:
		return show.Brief(mean)
	}
}

func (e Explored) describeMiss() string {
	at := slices.IndexFunc(e.Requirements, func(c claim.Claim) bool { return c.Name == e.Nearest.Unmet })
	switch {
	case at >= 0:
		metric := e.Requirements[at].Metrics[0]
		return fmt.Sprintf("was not shown to meet %s: its %s is %s. Nor is it known to recover", e.Nearest.Unmet, metric, valueOf(metric, e.NearestRun))
	case e.Nearest.Unmet == qualify.ByRecovery:
		return "meets the requirements, but was not shown to recover from a backlog with the safety margin"
	case e.Nearest.Unmet == qualify.ByLifetime:
		return "meets the requirements, but was not shown to last long enough"
	}
	return fmt.Sprintf("is jammed or does not settle, and carries %s of a load of %s", valueOf(measure.Throughput, e.NearestRun), show.Brief(e.NearestRun.Config.Load))
}
