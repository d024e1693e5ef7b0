package results

import (
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/render/usertext"
	"github.com/alohabench/alohabench/internal/study"
)

// Names are the texts that a user wrote for one column: those of the cases, or a parameter's formulas.
type Names []string

// Names lists the cases, or the formulas that a parameter follows. Other columns have none.
func (t *Table) Names(column string) (all Names) {
	if column != study.CaseColumn {
		column += study.FormulaSuffix
	}
	seen := map[string]bool{"": true}
	for _, r := range t.Rows {
		if name := r.Text(column); !seen[name] {
			all, seen[name] = append(all, name), true
		}
	}
	return all
}

// meantBy returns the name that is spelt just so, or else all that are spelt nearly so.
func (n Names) meantBy(text string) []string {
	text = strings.TrimSpace(text)
	for _, isMeant := range []func(name string) bool{
		func(name string) bool { return name == text },
		func(name string) bool { return usertext.Visible(name) == text || usertext.Cell(name) == text },
		func(name string) bool { return squeeze(usertext.Visible(name)) == squeeze(usertext.Visible(text)) },
	} {
		if meant := slices.DeleteFunc(slices.Clone(n), func(name string) bool { return !isMeant(name) }); len(meant) > 0 {
			return meant
		}
	}
	return nil
}

// pick returns what each item of a list means, and whether all of them mean something. An
// item runs over as many commas as make it a name.
func (n Names) pick(list string) (picked [][]string, all bool) {
	all = true
	for pieces := strings.Split(list, ","); len(pieces) > 0; {
		count := len(pieces)
		for count > 1 && n.meantBy(strings.Join(pieces[:count], ",")) == nil {
			count--
		}
		if meant := n.meantBy(strings.Join(pieces[:count], ",")); meant != nil {
			picked = append(picked, meant)
		} else {
			all = false
		}
		pieces = pieces[count:]
	}
	return picked, all
}

// Resolve gives back to a name what was parsed as an operator or as further conditions, as
// in case==2+3 and case=gentle,q=0.1, if the table has that name.
func (t *Table) Resolve(conditions []Condition) (resolved []Condition) {
	for _, c := range conditions {
		if last := len(resolved) - 1; last >= 0 && resolved[last].text == c.text && resolved[last].from < c.from && c.from < resolved[last].to {
			continue
		}
		if known := t.Names(c.Column); c.picksByEquality() && c.text != "" && known != nil {
			c = c.widened(known)
		}
		resolved = append(resolved, c)
	}
	return resolved
}

// widened takes as much of the flag's text as is a list of names.
func (c Condition) widened(known Names) Condition {
	for to := len(c.text); to >= c.to; to = strings.LastIndex(c.text[:to], ",") {
		value := c.text[c.from:to]
		for _, value := range []string{value, strings.TrimPrefix(value, "=")} {
			if _, all := known.pick(value); all {
				c.Value, c.to = strings.TrimSpace(value), to
				return c
			}
		}
	}
	return c
}

func (t *Table) caseMatcher(c Condition) (func(Row) bool, error) {
	picked, _ := t.Names(c.Column).pick(c.Value)
	for _, meant := range picked {
		if len(meant) > 1 {
			return nil, c.refuse("could be several cases", strconv.Quote(meant[0])+" or "+strconv.Quote(meant[1])+", spelt just so")
		}
	}
	meant := slices.Concat(picked...)
	return func(r Row) bool { return slices.Contains(meant, r.Text(c.Column)) == (c.Operator == "=") }, nil
}
