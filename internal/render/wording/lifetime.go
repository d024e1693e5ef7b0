package wording

import (
	"fmt"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// Lifetime says how long a network lives. The answer ends with the warnings.
func Lifetime(l finding.Lifetime) (answer string, warnings []string) {
	w := lifetime{l, steady{l.Summary}}
	if l.None {
		return w.none(), nil
	}
	warnings = w.cautions()
	return Word(l.Verdict()) + ": " + w.ground() + ".\n" + strings.Join(append(w.details(), warnings...), " "), warnings
}

type lifetime struct {
	finding.Lifetime
	summary steady
}

// none is the answer for a network that has one state only.
func (w lifetime) none() string {
	const otherwise = "; give a level for the time to that backlog."
	switch s, word := w.summary, Word(w.Verdict()); {
	case w.FromStart && !s.Model().CanLose():
		return word + ": it is overloaded from empty, and never settles in a working state.\n" + s.describeRun() + " So it has no lifetime to speak of" + otherwise
	case w.FromStart:
		return word + ": it jams from empty, without ever settling in a working state.\n" + s.describeRun() + " So it has no lifetime to speak of" + otherwise
	case s.Stuck():
		return word + ": unlimited.\nFrom empty, it ends every slot empty. It has no capacity to spare for a backlog."
	case s.Jams != nil:
		return s.headline() + "\n" + s.describeJams() + " As they end, it has no lifetime" + otherwise
	case s.Model().EndsEmpty():
		return s.headline() + "\nFrom empty, it ends every slot empty, and so cannot collapse."
	}
	return w.summary.headline() + "\n" + w.summary.describeRecovery() + " It has no second state to fall into, and so no lifetime" + otherwise
}

func (w lifetime) ground() string {
	time := func(slots float64) string { return show.Time(slots, w.Summary.SlotTime.Seconds()) + " on average" }
	switch {
	case w.Mean > 0 && w.LevelGiven:
		return time(w.Mean) + ", from empty"
	case w.Mean > 0 && w.Works:
		return time(w.Mean) + ", if traffic stays steady"
	case w.Mean > 0:
		return time(w.Mean) + "; it never settles"
	case w.AtLeast > 0:
		return "at least " + time(w.AtLeast)
	}
	return "not known"
}

func (w lifetime) details() (sentences []string) {
	if w.Mean > 0 {
		interval := fmt.Sprintf("%s to %s slots", show.Rough(w.Low), show.Rough(w.High))
		if slot := w.Summary.SlotTime.Seconds(); slot > 0 {
			interval = show.Duration(w.Low*slot) + " to " + show.Duration(w.High*slot)
		}
		sentences = append(sentences, "The 95% interval is "+interval+".")
	}
	if w.Mean > 0 && !w.LevelGiven {
		sentences = append(sentences, fmt.Sprintf("It starts empty, and a collapse is a backlog of %d, from which it comes back less than once in 100 times.", w.Level))
	}
	if w.Mean > 0 && w.Splitting {
		sentences = append(sentences, "The risk is the same in every slot, so up to 1 network in 100 gets there in a hundredth of the mean.")
	}
	return append(sentences, w.summary.describeRecovery())
}

func (w lifetime) cautions() (sentences []string) {
	switch {
	case w.NoLevel:
		sentences = append(sentences, "Its backlog stops rising while it still comes back more than once in 100 times, so no level marks a collapse; give one.")
	case w.AtLeast >= input.MaxLifetime:
		sentences = append(sentences, "No time past 1e300 slots is estimated.")
	case !(w.Mean > 0) && w.Budget == 0:
		sentences = append(sentences, "The default work ended first, and the mean may be far longer than any bound; a budget or a precision of your own allows more.")
	case !(w.Mean > 0):
		sentences = append(sentences, fmt.Sprintf("A budget of %s slots is too small for the precision asked for, and the mean may be far longer than any bound.", show.Count(w.Budget)))
	}
	if w.Unbacked && w.AtLeast > 0 {
		sentences = append(sentences, fmt.Sprintf("The bound is for a backlog of %d, which any collapse must pass.", w.Level))
	}
	if w.Works && !w.Summary.Returns() {
		sentences = append(sentences, "This is for steady traffic: a burst or an outage can collapse it at any time.")
	}
	return sentences
}
