package estimate

import (
	"encoding/json"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// summaryExtras is what the JSON of a summary has beside the summary's exported fields.
type summaryExtras struct {
	Verdict      Verdict
	WarningCodes []finding.Code // one for each of the Warnings
}

// MarshalJSON writes a value that is undefined or infinite as null. It adds the Verdict, and
// WarningCodes, which has a code for each of the Warnings.
func (s Summary) MarshalJSON() ([]byte, error) {
	fields, err := show.MarshalNulls(s)
	if err != nil {
		return nil, err
	}
	extras := summaryExtras{Verdict: s.Verdict()}
	for _, warning := range s.warningsAsValues() {
		extras.WarningCodes = append(extras.WarningCodes, warning.Code)
	}
	extraFields, err := json.Marshal(extras)
	if err != nil {
		return nil, err
	}
	return show.JoinObjects(fields, extraFields), nil
}

// UnmarshalJSON reads null as NaN.
func (s *Summary) UnmarshalJSON(text []byte) error {
	if err := show.UnmarshalNulls(text, s); err != nil {
		return err
	}
	var extras summaryExtras
	if err := json.Unmarshal(text, &extras); err != nil {
		return err
	}
	s.warningValues = nil
	for i := range min(len(s.Warnings), len(extras.WarningCodes)) {
		s.warningValues = append(s.warningValues, finding.Warning{Code: extras.WarningCodes[i], Text: s.Warnings[i]})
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
