package claim

import "strings"

// Verdict is the result of a check at one point, or of a whole claim.
type Verdict string

// These are the verdicts.
const (
	Holds       Verdict = "holds"         // The whole interval of the error meets the criterion.
	Fails       Verdict = "fails"         // The interval rules out that the criterion is met.
	Undecided   Verdict = "undecided"     // The data do not say.
	HoldsInPart Verdict = "holds_in_part" // Some checks of a claim hold, and some fail. No check has this verdict.
	// NotApplicable is for a check that says nothing about its claim: the claim's conditions were not
	// met, or the check could not have failed.
	NotApplicable Verdict = "not_applicable"
)

// InWords returns a verdict as a sentence would spell it, such as "holds in part".
func InWords(verdict Verdict) string { return strings.ReplaceAll(string(verdict), "_", " ") }

// IsDecided reports whether the verdict of a check is evidence for or against its claim.
func IsDecided(verdict Verdict) bool { return verdict == Holds || verdict == Fails }

// Combine returns the verdict of a claim from those of its checks. Only the checks that were decided
// count, and a claim that has none is Undecided.
func Combine(verdicts []Verdict) Verdict {
	combined := Undecided
	for _, verdict := range verdicts {
		if verdict == Undecided || verdict == NotApplicable {
			continue
		}
		if combined != Undecided && combined != verdict {
			return HoldsInPart
		}
		combined = verdict
	}
	return combined
}
