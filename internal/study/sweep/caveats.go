package sweep

import (
	"fmt"
	"maps"
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/wording"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/store"
)

// caveat is a reason not to take the numbers of a row at face value.
type caveat int

// The caveats, in the order in which they are reported.
const (
	// A point has at most one of these faults: the first that applies.
	neverRecovers caveat = iota
	notStationary
	notDrained

	// A point has at most one of these doubts about its recovery, whatever its fault.
	recoveryUndecided
	recoveryUntested
	recoveryTestedInStep

	// meansRevised marks a point whose means are not those that it was first given.
	meansRevised

	caveatKinds
)

// caveatTexts complete a sentence that begins "3 of 8 points".
var caveatTexts = [caveatKinds]string{
	neverRecovers: "do not recover from a backlog; the collapse_command column has the aloha collapse command " +
		"for each that has a last phase",
	notStationary: "were not stationary; see the state column",
	notDrained:    "did not drain; see the state and packets_left columns",
	recoveryUndecided: "are not known to recover from a backlog; " +
		"the decide_command column has a command for each that is uncertain",
	recoveryUntested:     "were stored without a test of recovery; raising replications adds one",
	recoveryTestedInStep: "were stored with an older and weaker test of recovery; raising replications renews it",
	meansRevised: "are split and were stored in format 1, whose table pooled all their replications; " +
		"these means leave out the collapsed ones, which the collapsed_ columns describe",
}

func (c caveat) isFault() bool { return c <= notDrained }

// caveatsOf returns the caveats of one point, from its summary and from how it was stored.
func caveatsOf(request param.Request, summary finding.Summary, work store.Work) []caveat {
	if summary.Unfinished > 0 {
		return []caveat{notDrained}
	}
	if !request.HasSteadyState() {
		return nil
	}
	var caveats []caveat
	state := summary.State()
	switch {
	case summary.KnownNotToRecover():
		caveats = append(caveats, neverRecovers)
	case state != finding.Stationary && state != finding.Unjudged:
		caveats = append(caveats, notStationary)
	}
	switch {
	case summary.Model().IsSaturated():
		// Every node always has a packet, so there is nothing to recover from.
	case summary.Recovers == nil && work.TestedAt == 0:
		caveats = append(caveats, recoveryUntested)
	case summary.Recovers == nil:
		caveats = append(caveats, recoveryUndecided)
	case work.TestedInStep && !summary.KnownNotToRecover():
		// The older test could err only towards recovery.
		caveats = append(caveats, recoveryTestedInStep)
	}
	if summary.Signs.Split && work.IsFormatOne() {
		caveats = append(caveats, meansRevised)
	}
	return caveats
}

// caveatCounts counts the points that have each caveat, and each kind of warning from their pilot runs.
type caveatCounts struct {
	points        [caveatKinds]int
	pilotWarnings map[finding.Code]pilotWarning
}

// pilotWarning is one kind of warning from pilot runs. Its example is from the point with the lowest
// index, so that it does not depend on the order in which the points finish.
type pilotWarning struct {
	points       int
	examplePoint int
	example      finding.Warning
}

func newCaveatCounts() caveatCounts {
	return caveatCounts{pilotWarnings: map[finding.Code]pilotWarning{}}
}

func (c *caveatCounts) add(point int, caveats []caveat, pilotWarnings []finding.Warning) {
	for _, kind := range caveats {
		c.points[kind]++
	}
	for _, warning := range pilotWarnings {
		seen := c.pilotWarnings[warning.Code]
		if seen.points == 0 || point < seen.examplePoint {
			seen.examplePoint = point
			seen.example = warning
		}
		seen.points++
		c.pilotWarnings[warning.Code] = seen
	}
}

// sentences returns a warning about each caveat, and each kind of pilot's warning, that some point has.
func (c *caveatCounts) sentences(s *study.Study) []string {
	var sentences []string
	for kind := range caveatKinds {
		if c.points[kind] == 0 {
			continue
		}
		sentence := fmt.Sprintf("%d of %d points %s.", c.points[kind], s.Size, caveatTexts[kind])
		if kind.isFault() && sentences != nil {
			sentence = "A further " + sentence
		}
		sentences = append(sentences, sentence)
	}
	for _, code := range slices.Sorted(maps.Keys(c.pilotWarnings)) {
		seen := c.pilotWarnings[code]
		sentences = append(sentences, fmt.Sprintf("At %d of %d points, such as %v: %s",
			seen.points, s.Size, s.Point(seen.examplePoint).Point(), wording.Warning(finding.Summary{}, seen.example)))
	}
	return sentences
}
