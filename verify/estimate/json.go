package estimate

import "github.com/alohabench/alohabench/internal/base/show"

// MarshalJSON writes a value that is undefined or infinite as null.
func (i Interval) MarshalJSON() ([]byte, error) { return show.MarshalNulls(i) }

// UnmarshalJSON reads null as NaN.
func (i *Interval) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, i) }

// MarshalJSON writes a value that is undefined or infinite as null.
func (s Summary) MarshalJSON() ([]byte, error) { return show.MarshalNulls(s) }

// UnmarshalJSON reads null as NaN.
func (s *Summary) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, s) }

// MarshalJSON writes a value that is undefined or infinite as null.
func (l Lifetime) MarshalJSON() ([]byte, error) { return show.MarshalNulls(l) }

// UnmarshalJSON reads null as NaN.
func (l *Lifetime) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, l) }
