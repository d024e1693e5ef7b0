package claim

// Verdict is the result of a check at one point, or of a whole claim.
type Verdict string

// The verdicts. Only a claim can hold in part.
const (
	Holds       Verdict = "holds"
	Fails       Verdict = "fails"
	Undecided   Verdict = "undecided"
	HoldsInPart Verdict = "holds_in_part"
	// NotApplicable is for a check whose result says nothing of its claim.
	NotApplicable Verdict = "not_applicable"
)

// Combine returns the verdict of a claim from those of its checks.
func Combine(verdicts []Verdict) Verdict {
	combined := Undecided
	for _, verdict := range verdicts {
		switch {
		case verdict == Undecided || verdict == NotApplicable || verdict == combined:
		case combined == Undecided:
			combined = verdict
		default:
			return HoldsInPart
		}
	}
	return combined
}
