package protocol

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// An outage meets a network as its past has left it, and not as it began. This file finds the two ends of what that
// past can do to a protocol's variables: a long calm, and outages that add up because no calm undoes them.

const (
	// The outages of a probe grow by outageGrowth, from one failure up to farFailures.
	outageGrowth = 4
	farFailures  = 1 << 20
	// restingWaits at each node give a mean that shows a slight rise, even of a wait that is a whole number.
	restingWaits = 256
)

// State has values for some of a protocol's variables, by name. Each variable has one value for each of a few nodes, or
// a single one if the protocol is steered.
type State map[string][]float64

// StartingFrom returns a protocol whose variables begin in a state. Each node draws one of a variable's values.
func StartingFrom(p Protocol, state State) (Protocol, error) {
	if len(state) == 0 {
		return p, nil
	}
	draft, err := ReadInline("{"+p.body+"}", 0)
	if err != nil {
		return p, err
	}
	draft.Name = p.name
	for name, values := range state {
		key := keyIn(startKey, name)
		// The old formula stays as a branch that is never taken, since a constant that nothing names would be refused.
		draft.entries[key] = Written{
			Text: fmt.Sprintf("if(1 > 0, %s, %s)", spellAnyOf(values), draft.entries[key].Text),
		}
	}
	return draft.Protocol(nil, 0)
}

// spellAnyOf returns a formula that gives each of some values with the same chance.
func spellAnyOf(values []float64) string {
	if slices.Min(values) == slices.Max(values) {
		return spellNumber(values[0])
	}
	choices := make([]string, len(values))
	for i, value := range values {
		choices[i] = fmt.Sprintf("%s, 1/%d", spellNumber(value), len(values))
	}
	return "choice(" + strings.Join(choices, ", ") + ")"
}

// history is the variables of a protocol, which a probe takes through outages and calms.
type history interface {
	// fail lets some attempts or rounds in a row fail.
	fail(times int)
	// calm lets some attempts succeed, or runs some pairs of rounds with no collision. It stops early, and returns
	// true, once that changes nothing.
	calm(times int) (isAtRest bool)
	// pace returns the steps that attempts now take. They are NaN if a formula has gone out of range.
	pace() pace
	// state returns a copy of the variables.
	state() State
}

// pace is the mean steps of an attempt, each at a fixed number of failures. Only the variables can change it.
type pace struct {
	least float64 // of a packet's first attempt, whatever the node's age
	most  float64 // of a first attempt or a first retry, whichever is slower
}

// rest gives a history a long calm. It returns the pace after that, and whether the nodes were still speeding up.
func rest(h history) (after pace, speedsUp bool) {
	if h.calm(mostSuccesses / 2) {
		return h.pace(), false
	}
	halfway := h.pace()
	h.calm(mostSuccesses / 2)
	after = h.pace()
	return after, after.most < halfway.most
}

// findStarts fills in the states in which an outage may meet a history that is at its first values.
//
// After a first calm, it alternates ever longer outages with calms. What is left after each calm is a lasting change.
// The nodes keep slowing if even the last of those outages left them slower than they had ever been.
func (t *Timing) findStarts(h history) {
	first := h.state()
	slowest, _ := rest(h)
	if math.IsNaN(slowest.most) {
		return
	}
	before := h.state()
	t.Calm = before.changesFrom(first)

	for failures := 1; failures <= farFailures && slowest.most < silentSteps; failures *= outageGrowth {
		h.fail(failures)
		after, speedsUp := rest(h)
		if math.IsNaN(after.most) {
			return
		}
		if speedsUp {
			t.KeepsSlowing = false // A longer calm would undo more, and [Timing.ReturnSteps] allows for that.
			return
		}
		now := h.state()
		t.KeepsSlowing = after.most > slowest.most
		if t.KeepsSlowing {
			slowest = after
			t.Slowest = now.changesFrom(first)
			t.SlowestSteps = after.least
		}
		if failures >= usualFailures && len(now.changesFrom(before)) == 0 {
			return
		}
		before = now
	}
	if slowest.most >= silentSteps {
		t.SlowestSteps = math.Inf(1) // Even if only retries wait so long, each node comes to one sooner or later.
	}
}

// changesFrom returns the variables of a state whose values are not those of an earlier state.
func (s State) changesFrom(earlier State) State {
	changes := State{}
	for name, values := range s {
		if !slices.Equal(values, earlier[name]) {
			changes[name] = values
		}
	}
	return changes
}

// waitHistory is the history of a few nodes that decide for themselves.
type waitHistory struct {
	*waitProbe
	isBroken bool // an update gave no finite value in a calm
}

func (p Probe) newWaitHistory() *waitHistory {
	p.WholeWaits = false // Rounding would hide a slow rise.
	w := newWaitProbe(p)
	w.nodes = w.nodes[:calmNodes]
	return &waitHistory{waitProbe: w}
}

// fail goes on past a variable that overflows, which then keeps its last finite value.
func (h *waitHistory) fail(times int) {
	steps, mean := h.stepsOf(h.nodes, 1)
	if math.IsNaN(mean) {
		return
	}
	for failures := range times {
		if h.MaxAttempts > 0 {
			failures %= h.MaxAttempts
		}
		h.failOnce(steps, failures)
	}
}

// calm gives every calm the same draws, so that a variable which a success draws afresh shows no change.
func (h *waitHistory) calm(times int) (isAtRest bool) {
	h.stream = fixedStream()
	h.updater.Begin()
	for i := 0; i < times && !isAtRest; i++ {
		isAtRest = !h.succeedOnce(h.nodes)
	}
	h.isBroken = h.isBroken || h.updater.fault != nil
	return isAtRest
}

func (h *waitHistory) pace() pace {
	if h.isBroken {
		return pace{least: math.NaN(), most: math.NaN()}
	}
	nodes := slices.Repeat(h.nodes, restingWaits)
	_, first := h.stepsOf(nodes, 0)
	_, retry := h.stepsOf(nodes, 1)
	for i := range nodes {
		nodes[i].age = silentSteps
	}
	_, whenOld := h.stepsOf(nodes, 0)
	return pace{least: min(first, whenOld), most: max(first, retry)}
}

func (h *waitHistory) state() State {
	state := State{}
	for i, name := range h.Program.Variables {
		for _, node := range h.nodes {
			state[name] = append(state[name], node.variables[i])
		}
	}
	return state
}

// roundHistory is the history of a [Steered] protocol.
type roundHistory struct{ *roundProbe }

// fail gives each round as many collisions as its nodes could cause. The expected ones would grow rare as the nodes
// slow down, and so would take far more rounds to the same end.
func (h roundHistory) fail(times int) {
	var rounds stretch
	for range times {
		places, send := h.beginRound(&rounds)
		if send == 0 || h.machine.fault != nil {
			return
		}
		collided := min(places, int(math.Ceil(send*float64(h.Nodes)*h.copies)))
		h.machine.EndRound(places-collided, 0, collided)
	}
}

func (h roundHistory) calm(times int) (isAtRest bool) {
	var rounds stretch
	before := make([]float64, len(h.machine.Shared()))
	for i := 0; i < times && !isAtRest; i++ {
		copy(before, h.machine.Shared())
		h.calmRound(0, &rounds)
		h.calmRound(1, &rounds)
		isAtRest = h.machine.fault != nil || slices.Equal(before, h.machine.Shared())
	}
	return isAtRest
}

func (h roundHistory) pace() pace {
	before := slices.Clone(h.machine.Shared())
	steps := h.usualSteps()
	copy(h.machine.Shared(), before)
	if h.machine.fault != nil {
		steps = math.NaN()
	}
	return pace{least: steps, most: steps}
}

func (h roundHistory) state() State {
	state := State{}
	for i, name := range h.Program.Variables {
		state[name] = []float64{h.machine.Shared()[i]}
	}
	return state
}

// leadsTo reports whether an outage that begins in a state leaves each variable at about some value.
func (h roundHistory) leadsTo(from State, values []float64) bool {
	h.machine.Begin()
	for i, name := range h.Program.Variables {
		if changed, isChanged := from[name]; isChanged {
			h.machine.Shared()[i] = changed[0]
		}
	}
	h.failFor(h.OutageSlots)
	return slices.EqualFunc(h.machine.Shared(), values, func(a, b float64) bool {
		return math.Abs(a-b) <= (likeRatio-1)*math.Abs(b)
	})
}
