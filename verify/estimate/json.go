package estimate

import (
	"encoding/json"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// summaryFields is a Summary without its methods for JSON.
type summaryFields Summary

// summaryJSON is a summary's exported fields, and what its JSON has beside them.
type summaryJSON struct {
	summaryFields
	Growth       show.Number // hides the summary's own field, which cannot be written when it is NaN
	Verdict      Verdict
	WarningCodes []finding.Code // one for each of the Warnings
}

// MarshalJSON writes a value that is undefined or infinite as null. It adds the Verdict, and
// WarningCodes, which has a code for each of the Warnings.
func (s Summary) MarshalJSON() ([]byte, error) {
	encoded := summaryJSON{summaryFields: summaryFields(s), Growth: show.Number(s.Growth), Verdict: s.Verdict()}
	for _, warning := range s.warningsAsValues() {
		encoded.WarningCodes = append(encoded.WarningCodes, warning.Code)
	}
	return json.Marshal(encoded)
}

// UnmarshalJSON reads null as NaN.
func (s *Summary) UnmarshalJSON(text []byte) error {
	var decoded summaryJSON
	if err := json.Unmarshal(text, &decoded); err != nil {
		return err
	}
	*s = Summary(decoded.summaryFields)
	s.Growth = float64(decoded.Growth)
	for i := range min(len(s.Warnings), len(decoded.WarningCodes)) {
		s.warningValues = append(s.warningValues, finding.Warning{Code: decoded.WarningCodes[i], Text: s.Warnings[i]})
	}
	return nil
}

// MarshalJSON writes a value that is undefined or infinite as null.
func (l Lifetime) MarshalJSON() ([]byte, error) { return show.MarshalNulls(l) }

// UnmarshalJSON reads null as NaN.
func (l *Lifetime) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, l) }

// MarshalJSON writes a value that is undefined or infinite as null.
func (c Class) MarshalJSON() ([]byte, error) { return show.MarshalNulls(c) }

// UnmarshalJSON reads null as NaN.
func (c *Class) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, c) }

// MarshalJSON writes a value that is undefined or infinite as null.
func (o Outage) MarshalJSON() ([]byte, error) { return show.MarshalNulls(o) }

// UnmarshalJSON reads null as NaN.
func (o *Outage) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, o) }
