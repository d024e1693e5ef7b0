package analytic

import "github.com/alohabench/alohabench/internal/base/show"

// MarshalJSON writes a value that is undefined or infinite as null.
func (a Analysis) MarshalJSON() ([]byte, error) { return show.MarshalNulls(a) }

// UnmarshalJSON reads null as NaN.
func (a *Analysis) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, a) }

// MarshalJSON writes a value that is undefined or infinite as null.
func (a Approximations) MarshalJSON() ([]byte, error) { return show.MarshalNulls(a) }

// UnmarshalJSON reads null as NaN.
func (a *Approximations) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, a) }

// MarshalJSON writes a value that is undefined or infinite as null.
func (s Saturation) MarshalJSON() ([]byte, error) { return show.MarshalNulls(s) }

// UnmarshalJSON reads null as NaN.
func (s *Saturation) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, s) }
