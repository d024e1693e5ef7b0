package ledger

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

const (
	// Alpha is the chance that one interval of the gate, which is "go test ./verify", misses. A test keeps
	// the sampled checks so few that all of them together raise a false alarm in at most 1 run of 1,000.
	Alpha = 2e-6
	// Factor is how many times the gate's replications the ledger has.
	Factor = 8
	// First is the index of the ledger's first replication. The gate's replications count from 0, so
	// that under no seed does the gate repeat the ledger's run.
	First = 1 << 24

	// keptDigits is how many significant digits the ledger keeps of each number.
	keptDigits = 7
)

// Key identifies a check. It has the lengths of the check's runs, so that a check whose runs change
// must be recorded again.
type Key struct {
	Claim    string `json:"claim"`
	Point    string `json:"point"`
	Quantity string `json:"quantity"`
	Runs     string `json:"runs,omitempty"` // The gate's runs, as "replications × (warm-up + slots)".
}

// KeyOf returns the key of a check of the claim with some id.
func KeyOf(claimID string, c check.Check) Key {
	var runs []string
	for _, run := range c.Runs {
		text := fmt.Sprintf("%d × (%s + %s)", run.Replications, show.Count(run.Warmup), show.Count(run.Slots))
		if run.Observe.Controls {
			text += ", controlled"
		}
		runs = append(runs, text)
	}
	return Key{Claim: claimID, Point: c.Point, Quantity: c.Quantity, Runs: strings.Join(slices.Compact(runs), "; ")}
}

// Entry is the record of one check. Error, StdErr, Low and High describe the check's signed error.
type Entry struct {
	Key
	Rule       check.Rule    `json:"rule"`
	Verdict    claim.Verdict `json:"verdict"`
	Predicted  show.Number   `json:"predicted"`
	Mean       show.Number   `json:"mean"`
	Error      show.Number   `json:"error"`
	StdErr     show.Number   `json:"stderr"`
	Low        show.Number   `json:"low"`
	High       show.Number   `json:"high"`
	Drifts     bool          `json:"drifts,omitempty"`
	Unreliable bool          `json:"unreliable,omitempty"`
	Excuse     string        `json:"excuse,omitempty"` // Why the check does not apply, if it does not.
}

// NewEntry records an outcome, which must come from Factor times the gate's replications.
func NewEntry(key Key, outcome check.Outcome) Entry {
	isCalculation := len(outcome.Runs) == 0
	if isCalculation && math.Abs(outcome.Error.Mean) < claim.ArithmeticError {
		outcome.Error.Mean = 0 // The error is only rounding, which would differ from one recording to the next.
	}
	rounded := func(value float64) show.Number { return show.Number(show.Round(value, keptDigits)) }
	errorInterval := outcome.ErrorInterval()
	return Entry{
		Key:        key,
		Rule:       outcome.Rule,
		Verdict:    outcome.Verdict,
		Predicted:  rounded(outcome.Predicted),
		Mean:       rounded(outcome.Mean),
		Error:      rounded(errorInterval.Estimate),
		StdErr:     rounded(outcome.Error.StdErr),
		Low:        rounded(errorInterval.Low),
		High:       rounded(errorInterval.High),
		Drifts:     outcome.Drifts,
		Unreliable: outcome.Unreliable,
		Excuse:     outcome.Excuse,
	}
}

//go:embed ledger.json
var recorded []byte

// Ledger has the record of each check.
type Ledger map[Key]Entry

// Load returns the ledger that was built into the program.
func Load() (Ledger, error) {
	var entries []Entry
	if err := json.Unmarshal(recorded, &entries); err != nil {
		return nil, fmt.Errorf("reading the ledger: %w", err)
	}
	ledger := Ledger{}
	for _, entry := range entries {
		ledger[entry.Key] = entry
	}
	return ledger, nil
}

// Encode returns the text of ledger.json. Each entry has one line, so that a change makes a small diff.
func Encode(entries []Entry) ([]byte, error) {
	var lines [][]byte
	for _, entry := range entries {
		line, err := json.Marshal(entry)
		if err != nil {
			return nil, err
		}
		lines = append(lines, line)
	}
	return fmt.Appendf(nil, "[\n%s\n]\n", bytes.Join(lines, []byte(",\n"))), nil
}
