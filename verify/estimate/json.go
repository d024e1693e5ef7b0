package estimate

import (
	"cmp"
	"encoding/json"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// MarshalJSON writes a value that is undefined or infinite as null.
func (i Interval) MarshalJSON() ([]byte, error) { return show.MarshalNulls(i) }

// UnmarshalJSON reads null as NaN.
func (i *Interval) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, i) }

// MarshalJSON writes a value that is undefined or infinite as null.
func (s Summary) MarshalJSON() ([]byte, error) {
	more := summaryJSON{Verdict: s.Verdict()}
	for _, sentence := range s.Warnings {
		more.WarningCodes = append(more.WarningCodes, s.codes[sentence])
	}
	fields, err := show.MarshalNulls(s)
	if err != nil {
		return nil, err
	}
	rest, err := json.Marshal(more)
	return show.JoinObjects(fields, rest), err
}

// summaryJSON is what a summary has beside its exported fields.
type summaryJSON struct {
	Verdict      Verdict
	WarningCodes []finding.Code
}

// UnmarshalJSON reads null as NaN.
func (s *Summary) UnmarshalJSON(text []byte) error {
	var more summaryJSON
	err := cmp.Or(show.UnmarshalNulls(text, s), json.Unmarshal(text, &more))
	s.codes = map[string]finding.Code{}
	for i := range min(len(s.Warnings), len(more.WarningCodes)) {
		s.codes[s.Warnings[i]] = more.WarningCodes[i]
	}
	return err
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
