package verify

import "github.com/alohabench/alohabench/internal/base/show"

// MarshalJSON writes a value that is undefined or infinite as null.
func (c Check) MarshalJSON() ([]byte, error) { return show.MarshalNulls(c) }

// UnmarshalJSON reads null as NaN.
func (c *Check) UnmarshalJSON(text []byte) error { return show.UnmarshalNulls(text, c) }
