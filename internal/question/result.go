package question

import (
	"bytes"
	"encoding/json"
)

// FormatVersion is the version of every result's JSON. It rises only if a key changes its meaning.
const FormatVersion = 1

// Result is the answer to any question. A struct becomes a Result by embedding a Header.
type Result interface {
	// AllWarnings returns the sentences that qualify the answer.
	AllWarnings() []string
}

// Header begins every result.
type Header struct {
	FormatVersion int      `json:"format_version"`
	Warnings      []string `json:"warnings"`
}

// NewHeader returns a header with a copy of the warnings. JSON holds no warnings as an empty list.
func NewHeader(warnings []string) Header {
	return Header{FormatVersion: FormatVersion, Warnings: append([]string{}, warnings...)}
}

// AllWarnings returns the sentences that qualify the answer.
func (h Header) AllWarnings() []string { return h.Warnings }

// Files has the paths of the files that were written beside an answer. A question writes no file,
// so the front end that writes one records its path here. The other paths stay nil.
type Files struct {
	Timeline *string `json:"timeline"`
	CDF      *string `json:"cdf"`
	Report   *string `json:"report"`
	// PerDevice is the table of the devices of a LoRaWAN cell.
	PerDevice *string `json:"per_device,omitempty"`
}

// Marshal returns a result as indented JSON that ends in a newline. Unlike json.Marshal, it does not
// escape the characters of HTML, so that a requirement such as "delay_p99 <= 2s" stays readable.
func Marshal(result Result) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(result); err != nil {
		return nil, err
	}
	return text.Bytes(), nil
}

// NullUnless returns a pointer to the value if it is present, and otherwise nil, which is null in JSON.
func NullUnless[T any](present bool, value T) *T {
	if !present {
		return nil
	}
	return &value
}
