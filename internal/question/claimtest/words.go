package claimtest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// Answer says whether every claim came out as it was expected to.
func Answer(outcomes []Outcome) string {
	if len(outcomes) == 1 {
		return outcomes[0].Headline()
	}
	if surprises := len(Unexpected(outcomes)); surprises > 0 {
		return fmt.Sprintf("NOT AS EXPECTED: %d of %d claims.", surprises, len(outcomes))
	}
	if known := len(slices.DeleteFunc(slices.Clone(outcomes), func(o Outcome) bool { return o.Expect == claim.Holds })); known > 0 {
		return fmt.Sprintf("AS EXPECTED: %d of %d claims are known not to hold everywhere, and do not.", known, len(outcomes))
	}
	return fmt.Sprintf("AS EXPECTED: each of the %d claims holds wherever it was decided.", len(outcomes))
}

// Unexpected returns those whose verdict is not the one expected.
func Unexpected(outcomes []Outcome) []Outcome {
	return slices.DeleteFunc(slices.Clone(outcomes), func(o Outcome) bool { return o.Verdict() == o.Expect })
}

func inWords(v claim.Verdict) string { return strings.ReplaceAll(string(v), "_", " ") }

// Headline gives the verdict and the claim's name.
func (o Outcome) Headline() string {
	word := strings.ToUpper(inWords(o.Verdict()))
	switch verdict := o.Verdict(); {
	case verdict == claim.Holds && o.Count(claim.Undecided) > 0:
		word += " WHERE DECIDED"
	case verdict == claim.HoldsInPart && o.Count(claim.Fails) == 0:
		word = "FAILS BETWEEN ITS POINTS"
	case verdict == claim.HoldsInPart:
		word += fmt.Sprintf(", FAILS AT %d OF %d POINTS", o.Count(claim.Fails), len(o.Checks))
	}
	switch {
	case o.Expect == claim.Holds:
	case o.Verdict() == o.Expect:
		word += ", as expected"
	default:
		word += fmt.Sprintf(", where %q was expected", o.Expect)
	}
	return word + ": " + o.Name
}

// Sentences give what the headline rests on.
func (o Outcome) Sentences() []string {
	if len(o.Checks) == 1 {
		return o.describeOnly()
	}
	counts := fmt.Sprintf("It holds at %d of %d points", o.Count(claim.Holds), len(o.Checks))
	for _, part := range []struct {
		verdict claim.Verdict
		words   string
	}{{claim.Fails, "fails"}, {claim.Undecided, "is undecided"}, {claim.NotApplicable, "does not apply"}} {
		if count := o.Count(part.verdict); count > 0 {
			counts += fmt.Sprintf(", %s at %d", part.words, count)
		}
	}
	if last := strings.LastIndex(counts, ", "); last >= 0 {
		counts = counts[:last] + ", and " + counts[last+2:]
	}
	sentences := []string{counts + "."}
	if worst, ok := o.Worst(); ok {
		sentences = append(sentences, fmt.Sprintf("Its worst error is %s, at %s; %s.", worst.ErrorText(), worst.Point, o.requirement()))
	}
	sentences = append(sentences, o.reasons()...)
	unsafe := slices.DeleteFunc(slices.Clone(o.Checks), func(c Check) bool {
		return c.Network != finding.Unsafe || c.Verdict != claim.Holds && c.Verdict != claim.Fails
	})
	if len(unsafe) > 0 {
		sentences = append(sentences, fmt.Sprintf("At %d of the points that were decided, the network itself is UNSAFE.", len(unsafe)))
	}
	return append(sentences, o.describeSearch()...)
}

func (o Outcome) requirement() string {
	if o.IsEquality() {
		return "it should be " + o.CriterionText()
	}
	return "the left side should be " + o.CriterionText()
}

func (c Check) describe() string {
	if math.IsNaN(c.Error) {
		return c.Note
	}
	return fmt.Sprintf("the left side is %s and the right %s, an error of %s", show.Value(c.Left), show.Value(c.Right), c.ErrorText())
}

func (o Outcome) describeOnly() []string {
	c := o.Checks[0]
	text := fmt.Sprintf("At %s, %s.", c.Point, c.describe())
	if !math.IsNaN(c.Error) {
		text = fmt.Sprintf("At %s, %s; %s.", c.Point, c.describe(), o.requirement())
		if c.Note != "" {
			text += " That is " + c.Note + "."
		}
	}
	if c.Network == "" {
		return []string{text}
	}
	return []string{text, "The network itself is " + wording.Word(c.Network) + "."}
}

// reasons has a sentence for each kind of note, with its first point.
func (o Outcome) reasons() (sentences []string) {
	var firsts []Check
	counts, kindOf := map[string]int{}, func(c Check) string {
		kind, _, _ := strings.Cut(c.Note, ":")
		return kind
	}
	for _, c := range o.Checks {
		if c.Note == "" || c.Verdict == claim.NotApplicable {
			continue
		}
		if counts[kindOf(c)]++; counts[kindOf(c)] == 1 {
			firsts = append(firsts, c)
		}
	}
	for _, c := range firsts {
		where := c.Point.String()
		if others := counts[kindOf(c)] - 1; others > 0 {
			where += fmt.Sprintf(" and %d more", others)
		}
		sentences = append(sentences, fmt.Sprintf("%s at %s: %s.", map[claim.Verdict]string{claim.Fails: "It fails", claim.Undecided: "Undecided"}[c.Verdict], where, c.Note))
	}
	return sentences
}

func (o Outcome) describeSearch() []string {
	s := o.Search
	if s == nil {
		return nil
	}
	effort := fmt.Sprintf("A search evaluated the formula at %d networks between the points, and made %d more runs where it seemed worst.", s.Tried, s.Runs)
	if len(s.Found) == 0 {
		return []string{effort + " It confirmed no counterexample, which proves nothing."}
	}
	sentences := []string{fmt.Sprintf("%s At the worst of all, %s, %s.", effort, s.Found[0].Point, s.Found[0].describe())}
	if simple := s.Found[len(s.Found)-1]; len(s.Found) > 1 {
		sentences = append(sentences, fmt.Sprintf("A simpler counterexample is %s: %s.", simple.Point, simple.describe()))
	}
	return sentences
}

// Command returns the one that repeats a search's simplest counterexample, or "" if there is none.
func (o Outcome) Command() string {
	if o.Search == nil || o.Search.Found == nil {
		return ""
	}
	words := []string{o.Search.Request.Command("verify")}
	_, definitions := o.Formula.Names()
	for _, d := range definitions {
		words = append(words, "--let", param.Quote(d.Name+" = "+strings.Join(strings.Fields(d.Text), " ")))
	}
	if words = append(words, "--formula", param.Quote(o.Statement())); o.IsEquality() && o.Margin != claim.DefaultMargin {
		words = append(words, "--margin", show.Exact(o.Margin))
	}
	return strings.Join(words, " ")
}

// Statement returns the formula on one line.
func (o Outcome) Statement() string { return strings.Join(strings.Fields(o.Formula.Text), " ") }

// Quantity returns its left side.
func (o Outcome) Quantity() string {
	left, _ := o.Formula.Halves()
	return strings.Join(strings.Fields(left), " ")
}
