package claimreport

import (
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
)

// Result says which of the published claims hold, at the gate's points or at one network.
type Result struct {
	question.Header
	*question.Assessment // The verdict on the network itself. It is nil for the gate.

	Estimator     finding.Estimator `json:"estimator,omitempty"`
	Gate          *string           `json:"gate"` // "pass" or "fail", or nil at one network.
	Seed          uint64            `json:"seed"`
	Margin        float64           `json:"margin"`
	Confidence    float64           `json:"confidence"` // The confidence level of each interval.
	Claims        []ClaimJSON       `json:"claims"`
	NotApplicable []SkipJSON        `json:"not_applicable"`
	question.Origin

	// Tested has the same claims as Claims, with the fields that the JSON leaves out.
	Tested []Claim `json:"-"`
	// IsSelection says that the gate was asked to test only some of its claims.
	IsSelection bool `json:"-"`
	// Summary is the run behind the Assessment. It is nil for the gate.
	Summary *finding.Summary `json:"-"`
	// NotCovered says why no formula covers the network. It is empty if one does.
	NotCovered string `json:"-"`
}

// OfGate returns the result of a gate that has tested some claims. The caller adds its settings.
func OfGate(tested []Claim) Result {
	result := newResult(tested, nil)
	if result.Passed() {
		result.Gate = new("pass")
	} else {
		result.Gate = new("fail")
	}
	return result
}

// OfNetwork returns the result of testing claims at the network that a summary describes. The caller
// adds its settings.
func OfNetwork(summary finding.Summary, typed param.Typed, tested []Claim, skipped []Skip, warnings []string) Result {
	result := newResult(tested, warnings)
	result.Assessment = new(question.NewAssessment(summary, typed))
	result.Estimator = summary.Estimator
	result.Summary = &summary
	for _, skip := range skipped {
		result.NotApplicable = append(result.NotApplicable, SkipJSON(skip))
	}
	return result
}

func newResult(tested []Claim, warnings []string) Result {
	return Result{
		Header:        question.NewHeader(warnings),
		Claims:        newClaimsJSON(tested),
		NotApplicable: []SkipJSON{},
		Tested:        tested,
	}
}

// IsGate reports whether the claims were tested at the gate's points.
func (r Result) IsGate() bool { return r.Gate != nil }

// Passed reports whether no check raised the gate's alarm. It does not say that the claims hold.
func (r Result) Passed() bool { return !slices.ContainsFunc(r.Tested, HasAlarm) }

// List names the published claims, and tests none.
type List struct {
	question.Header
	Claims []ClaimJSON `json:"claims"`
}

// NewList returns the list of some claims.
func NewList(claims []Claim) List {
	return List{Header: question.NewHeader(nil), Claims: newClaimsJSON(claims)}
}
