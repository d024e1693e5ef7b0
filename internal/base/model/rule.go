package model

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"github.com/alohabench/alohabench/internal/base/cache"
	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// The parameters that take a rule.
const (
	sendRuleName   = "send-rule"
	windowRuleName = "window-rule"
)

const (
	deepestRulePhase = 1000 // the last phase that a rule may have
	widestWindow     = 1e15 // in slots
	// leastSendProbability keeps a mean wait within the range of a float64.
	leastSendProbability = 1e-300
	// phaseVariable is the name of the phase in a formula.
	phaseVariable = "i"
)

// rule gives each phase of a backoff its send probability or its window, by a list or by a formula.
// The zero rule stands for none.
type rule struct {
	spelling string // the text, in the one form that equal rules share
	list     []float64
	formula  *formula.Formula
	whyNot   string // why the text is neither a list nor a formula
}

var (
	// namePattern finds a name or a bracket, which only a formula has. The e of 1e-3 is no name.
	namePattern = regexp.MustCompile(`(^|[^\d.])\pL|\pL($|[^\d+-])|\(`)
	// leadingZeroPattern finds an item such as the 000 of "1,000", whose comma was not meant to end an item.
	leadingZeroPattern = regexp.MustCompile(`^\s*0\d`)
	// spacedOperatorPattern finds an operator or a bracket, with the spaces around it.
	spacedOperatorPattern = regexp.MustCompile(`\s*([^\pL\d\s_.])\s*`)
)

var parsedRules cache.Of[string, rule]

// parseRule reads the text of a rule.
func parseRule(text string) rule {
	if text == "" || text == "none" {
		return rule{}
	}
	return parsedRules.Get(text, func() rule {
		if namePattern.MatchString(text) {
			return parseFormulaRule(text)
		}
		return parseListRule(text)
	})
}

func parseListRule(text string) rule {
	var values []float64
	var spellings []string
	for item := range strings.SplitSeq(strings.Trim(text, "[] "), ",") {
		value, err := input.Real("", item)
		switch {
		case err != nil:
			return rule{spelling: text, whyNot: fmt.Sprintf("%.20q is %s", strings.TrimSpace(item), input.Reason(err))}
		case leadingZeroPattern.MatchString(item):
			return rule{spelling: text, whyNot: "commas part the phases, so write thousands without one"}
		case len(values) > deepestRulePhase:
			return rule{spelling: text, whyNot: fmt.Sprint("goes past phase ", deepestRulePhase)}
		}
		values = append(values, value)
		spellings = append(spellings, show.Exact(value))
	}
	return rule{spelling: strings.Join(spellings, ","), list: values}
}

func parseFormulaRule(text string) rule {
	oneLine := strings.Join(strings.Fields(text), " ")
	spelling := spacedOperatorPattern.ReplaceAllString(oneLine, "$1")
	scope := formula.Scope{Inputs: []string{phaseVariable}}
	parsed, err := scope.Parse(text)
	switch {
	case err != nil:
		return rule{spelling: spelling, whyNot: err.Error()}
	case parsed.IsCondition():
		return rule{spelling: spelling, formula: parsed, whyNot: "is a condition, and not a number"}
	}
	return rule{spelling: spelling, formula: parsed}
}

// ruleTable holds the value of a rule in each phase, or the reason why some phase has none.
type ruleTable struct {
	values []float64
	whyNot string
}

type ruleTableKey struct {
	spelling string
	cutoff   int
}

var evaluatedRules cache.Of[ruleTableKey, ruleTable]

// table returns the rule's values. A formula has one for each phase up to a cutoff, and a list has its own length.
func (r rule) table(cutoff int) ruleTable {
	if r.formula == nil || r.whyNot != "" {
		return ruleTable{values: r.list, whyNot: r.whyNot}
	}
	key := ruleTableKey{spelling: r.spelling, cutoff: cutoff}
	return evaluatedRules.Get(key, func() ruleTable { return evaluateRule(r.formula, cutoff) })
}

// evaluateRule works in exact fractions, which give the same bits on every processor.
func evaluateRule(f *formula.Formula, cutoff int) ruleTable {
	var values []float64
	for phase := range int64(cutoff) + 1 {
		exact, err := f.Exact(func(string) (*big.Rat, error) { return big.NewRat(phase, 1), nil })
		if err != nil {
			return ruleTable{whyNot: fmt.Sprintf("has no value in phase %d: %v", phase, err)}
		}
		value, _ := exact.Float64()
		values = append(values, value)
	}
	return ruleTable{values: values}
}

// rule returns whichever rule the network has. A valid network has at most one.
func (n Network) rule() rule { return parseRule(cmp.Or(n.SendRule, n.WindowRule)) }

func (n Network) hasRule() bool { return n.rule().spelling != "" }

func (n Network) hasListRule() bool { return n.rule().list != nil }

// ruleValue returns the value of a parameter that takes a rule.
func ruleValue(at field[string]) wordValue[string] {
	return wordValue[string]{
		field: at,
		parse: func(word string) (string, string) {
			if word == "" {
				return "", "is empty"
			}
			parsed := parseRule(word)
			return parsed.spelling, parsed.whyNot
		},
		spell: func(text string) string { return cmp.Or(parseRule(text).spelling, "none") },
	}
}

// checkRule refuses a rule unless its value in every phase is from least to most.
func checkRule(name, text string, cutoff int, least, most float64) *input.Error {
	parsed := parseRule(text)
	if parsed.formula != nil && (cutoff < 0 || cutoff > deepestRulePhase) {
		return &input.Error{
			Field:   "cutoff",
			Value:   input.FormatLimit(cutoff),
			Allowed: fmt.Sprint("from 0 to ", deepestRulePhase, ", with a formula for a rule"),
		}
	}
	table := parsed.table(cutoff)
	if table.whyNot != "" {
		return input.Refuse(name, parsed.spelling, table.whyNot)
	}
	for phase, value := range table.values {
		if value < least || value > most {
			return input.Refuse(name, parsed.spelling, fmt.Sprintf("gives %v in phase %d", value, phase))
		}
	}
	return nil
}
