package model

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

const (
	deepestRule  = 1000 // the last phase that a rule may have
	widestWindow = 1e15
	phaseName    = "i"
)

// rule is a send probability or a window for each phase, as a list or a formula.
type rule struct {
	spelling string
	list     []float64
	formula  *formula.Formula
	whyNot   string // if the text is neither
}

var (
	rules      memo[string, rule]
	hasName    = regexp.MustCompile(`(^|[^\d.])\pL|\pL($|[^\d+-])|\(`)
	thousands  = regexp.MustCompile(`^\s*0\d`)
	looseSpace = regexp.MustCompile(`\s*([^\pL\d\s_.])\s*`)
)

func ruleOf(text string) rule { return rules.get(text, func() rule { return readRule(text) }) }

func readRule(text string) (r rule) {
	if text == "" || text == "none" {
		return r
	} else if hasName.MatchString(text) {
		return readFormula(text)
	}
	items := strings.Split(strings.Trim(text, "[] "), ",")
	for i, item := range items {
		value, err := input.Real("", item)
		switch {
		case err != nil:
			return rule{spelling: text, whyNot: fmt.Sprintf("%.20q is %s", strings.TrimSpace(item), input.Reason(err))}
		case thousands.MatchString(item):
			return rule{spelling: text, whyNot: "commas part the phases, so write thousands without one"}
		case i > deepestRule:
			return rule{spelling: text, whyNot: fmt.Sprint("goes past phase ", deepestRule)}
		}
		r.list, items[i] = append(r.list, value), show.Exact(value)
	}
	r.spelling = strings.Join(items, ",")
	return r
}

func readFormula(text string) rule {
	r := rule{spelling: looseSpace.ReplaceAllString(strings.Join(strings.Fields(text), " "), "$1")}
	scope := formula.Scope{Inputs: []string{phaseName}}
	var err error
	if r.formula, err = scope.Parse(text); err != nil {
		r.whyNot = err.Error()
	} else if r.formula.IsCondition() {
		r.whyNot = "is a condition, and not a number"
	}
	return r
}

// table is a rule's value in each phase, or why it has none.
type table struct {
	values []float64
	whyNot string
}

type tableKey struct {
	spelling string
	cutoff   int
}

var tables memo[tableKey, table]

// upTo evaluates a formula in fractions, which gives the same bits on every processor.
func (r rule) upTo(cutoff int) table {
	if r.formula == nil || r.whyNot != "" {
		return table{r.list, r.whyNot}
	}
	return tables.get(tableKey{r.spelling, cutoff}, func() (t table) {
		for phase := range int64(cutoff) + 1 {
			exact, err := r.formula.Exact(func(string) (*big.Rat, error) { return big.NewRat(phase, 1), nil })
			if err != nil {
				return table{whyNot: fmt.Sprintf("has no value in phase %d: %v", phase, err)}
			}
			value, _ := exact.Float64()
			t.values = append(t.values, value)
		}
		return t
	})
}

func (n Network) rule() rule { return ruleOf(cmp.Or(n.SendRule, n.WindowRule)) }

func (n Network) hasRule() bool { return n.rule().spelling != "" }

func (n Network) hasList() bool { return n.rule().list != nil }

// ruleValue is the value of a parameter that takes a rule.
func ruleValue(at field[string]) named[string] {
	return named[string]{
		field: at,
		parse: func(word string) (string, string) {
			if word == "" {
				return word, "is empty"
			}
			return ruleOf(word).spelling, ruleOf(word).whyNot
		},
		spell: func(text string) string { return cmp.Or(ruleOf(text).spelling, "none") },
	}
}

// checkRule refuses a rule with a value in some phase that is not from least to most.
func checkRule(name, text string, cutoff int, least, most float64) *input.Error {
	r := ruleOf(text)
	if r.formula != nil && (cutoff < 0 || cutoff > deepestRule) {
		return &input.Error{Field: "cutoff", Value: input.FormatLimit(cutoff), Allowed: fmt.Sprint("from 0 to ", deepestRule, ", with a formula for a rule")}
	}
	t := r.upTo(cutoff)
	for phase, value := range t.values {
		if value < least || value > most {
			return input.Refuse(name, r.spelling, fmt.Sprintf("gives %v in phase %d", value, phase))
		}
	}
	return refuseIf(t.whyNot != "", input.Refuse(name, r.spelling, t.whyNot))
}

// leastSend keeps a mean wait within the range of float64.
const leastSend = 1e-300
