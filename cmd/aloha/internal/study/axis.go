package study

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/input"
)

// axis holds the values of one parameter. Its count is known before they are.
type axis struct {
	param  param.Param
	count  int
	word   func(i int) word // nil if the study leaves out a parameter with no default
	values []value
}

type value struct {
	fastsim.Network
	start fastsim.Start
}

func readAxis(p param.Param, e entry, shared param.Request) (a axis, line int, err error) {
	switch {
	case e.fields != nil:
		return readRange(p, e, shared.SlotSeconds)
	case e.line == 0 && shared.Preset.Fallback(p) == "":
		// Each point must be able to do without it.
		return axis{param: p, count: 1, values: make([]value, 1)}, 0, nil
	case e.line == 0:
		e.values = []word{{text: shared.Preset.Fallback(p)}}
	case len(e.values) == 0:
		return a, e.line, fmt.Errorf("%s is an empty list", p.Name)
	}
	return axis{param: p, count: len(e.values), word: func(i int) word { return e.values[i] }}, 0, nil
}

var rangeFields = []string{"from", "to", "count", "scale"}

func readRange(p param.Param, e entry, slotSeconds float64) (a axis, line int, err error) {
	for _, field := range rangeFields[:3] {
		if _, given := e.fields[field]; !given {
			return a, e.line, fmt.Errorf("the range of %s lacks %q; it needs from, to and count", p.Name, field)
		}
	}
	var ends [2]float64
	for i, field := range rangeFields[:2] {
		end := e.fields[field]
		text, err := param.InSlots(p.Name, p.Takes, end.text, slotSeconds)
		if err == nil {
			ends[i], err = input.Real(p.Name, text)
		}
		if err == nil {
			err = p.Set(new(fastsim.Config), text)
		}
		if err != nil {
			return a, end.line, err
		}
	}
	from, to := ends[0], ends[1]
	count, err := input.Count("count", e.fields["count"].text, 1, MaxPoints)
	if err != nil {
		return a, e.fields["count"].line, err
	}
	if count == 1 && from != to {
		return a, e.line, fmt.Errorf("the range of %s has two ends, so its count must be 2 or more", p.Name)
	}

	between := func(share float64) float64 { return from + share*(to-from) }
	switch scale := e.fields["scale"]; normalize(cmp.Or(scale.text, "linear")) {
	case "linear":
	case "log":
		if from <= 0 || to <= 0 {
			return a, scale.line, fmt.Errorf("a log range of %s needs both ends above 0", p.Name)
		}
		between = func(share float64) float64 { return math.Pow(from, 1-share) * math.Pow(to, share) }
	default:
		return a, scale.line, &input.Error{Field: "scale", Value: strconv.Quote(scale.text), Reason: "not a known scale", Allowed: `"linear" or "log"`}
	}
	return axis{param: p, count: count, word: func(i int) word {
		switch x := between(float64(i) / float64(count-1)); {
		case i == 0:
			return e.fields["from"]
		case i == count-1:
			return e.fields["to"]
		case p.Whole:
			return word{strconv.FormatFloat(x, 'f', 0, 64), e.line}
		default:
			// Ten digits give 0.001 for 0.0010000000000000002, on every processor.
			return word{strconv.FormatFloat(x, 'g', 10, 64), e.line}
		}
	}}, 0, nil
}

func (a *axis) expand(slotSeconds float64) (line int, err error) {
	seen := map[string]bool{}
	for i := range a.count {
		var config fastsim.Config
		w := a.word(i)
		if err := a.param.Read(&config, w.text, slotSeconds); err != nil {
			return w.line, err
		}
		text := a.param.Get(config)
		if seen[text] {
			return w.line, fmt.Errorf("%s has the value %s twice", a.param.Name, text)
		}
		seen[text], a.values = true, append(a.values, value{config.Network, config.Start})
	}
	return 0, nil
}
