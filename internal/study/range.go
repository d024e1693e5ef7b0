package study

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// scaledFormula splits a formula such as 0.5/nodes after its first number.
var scaledFormula = regexp.MustCompile(`(?i)^([\d_.]+(?:e[+-]?\d+)?)([*/].*\pL.*)$`)

// readRange returns the axis of an entry such as { from = 0.01, to = 0.1, count = 5, scale = "log" }.
func readRange(p model.Param, given entry, slotSeconds float64) (axis, error) {
	if !p.IsNumber() {
		return axis{}, errorAt(given.line, "%s is not a number, and so has no range; give it a value or a list", p.Name)
	}
	fields := given.rangeFields
	for _, field := range []string{"from", "to", "count"} {
		if _, isGiven := fields[field]; !isGiven {
			return axis{}, errorAt(given.line, "the range of %s lacks %q; it needs from, to and count", p.Name, field)
		}
	}
	span, err := readEnds(p, given, slotSeconds)
	if err != nil {
		return axis{}, err
	}
	count, err := input.Count("count", fields["count"].text, 1, MaxPoints)
	if err != nil {
		return axis{}, atLine(fields["count"].line, err)
	}
	if count == 1 && span.From != span.To {
		return axis{}, errorAt(given.line, "the range of %s has two ends, so its count must be 2 or more", p.Name)
	}
	if err := span.readScale(fields["scale"].text); err != nil {
		return axis{}, atLine(fields["scale"].line, err)
	}
	// The ends keep the user's own text, so that they are never rounded.
	wordAt := func(i int) word {
		switch i {
		case 0:
			return fields["from"]
		case count - 1:
			return fields["to"]
		}
		text, _ := span.textOfStep(i, count-1)
		return word{text: text, line: given.line}
	}
	return axis{param: p, count: count, line: given.line, span: span, wordAt: wordAt}, nil
}

// readEnds returns a linear range between the ends of an entry. The ends may be formulas that differ
// only in their first numbers.
func readEnds(p model.Param, given entry, slotSeconds float64) (Dimension, error) {
	from, fromRest, err := readEnd(p, given.rangeFields["from"], slotSeconds)
	if err != nil {
		return Dimension{}, err
	}
	to, toRest, err := readEnd(p, given.rangeFields["to"], slotSeconds)
	if err != nil {
		return Dimension{}, err
	}
	if fromRest != toRest {
		return Dimension{}, errorAt(
			given.line,
			`the ends of the range of %s may differ only in their first number, as "0.2/nodes" and "2/nodes" do`,
			p.Name,
		)
	}
	return Dimension{Param: p, IsRange: true, From: from, To: to, Rest: fromRest}, nil
}

// readEnd returns the number at one end of a range, and the rest of its formula if it is one.
func readEnd(p model.Param, end word, slotSeconds float64) (number float64, rest string, err error) {
	text, err := param.InSlots(p.Name, p.Takes, end.text, slotSeconds)
	if err == nil {
		err = p.Set(new(model.Point), text)
	}
	if err != nil {
		parts := scaledFormula.FindStringSubmatch(strings.Join(strings.Fields(end.text), ""))
		if parts == nil {
			return 0, "", atLine(end.line, p.Explain(err))
		}
		text = parts[1]
		rest = parts[2]
		if !p.IsNamed {
			rest = strings.ToLower(rest) // Only the formula of a parameter ignores capitals.
		}
	}
	number, err = input.Real(p.Name, text)
	return number, rest, atLine(end.line, p.Explain(err))
}

func (d *Dimension) readScale(text string) error {
	switch normalize(cmp.Or(text, "linear")) {
	case "linear":
		return nil
	case "log":
		if d.From <= 0 || d.To <= 0 {
			return fmt.Errorf("a log range of %s needs both ends above 0", d.Param.Name)
		}
		d.Log = true
		return nil
	}
	return &input.Error{
		Field:   "scale",
		Value:   strconv.Quote(text),
		Reason:  "not a known scale",
		Allowed: `"linear" or "log"`,
	}
}
