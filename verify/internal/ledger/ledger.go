// Package ledger holds the recorded outcome of every check, and compares fresh
// outcomes with it.
package ledger

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/verify/internal/check"
)

const (
	// Alpha is the chance that one of the gate's intervals misses. A test keeps
	// the sampled checks few enough for all of them together to miss in at most
	// 1 run of 1,000.
	Alpha = 2e-6
	// Factor is how many times the gate's replications the ledger has.
	Factor = 8
	// First is the index of the ledger's first replication. The gate's count from
	// 0, so under no seed does it repeat the ledger's run.
	First = 1 << 24

	widthLimit = 3
	// narrowEnough is a fiftieth of the margin. Controlled intervals can be far narrower, and then vary widely.
	narrowEnough = 0.001
	// tolerance allows for arithmetic that differs between processors, and for
	// the digits that the ledger keeps.
	tolerance = 1e-5
	// rareShare is the share of slots below which a run may or may not see an
	// event. Seeing none does not make the true share exactly zero.
	rareShare = 1e-4
)

// Key identifies a check. It changes with the check's runs.
type Key struct {
	Claim    string `json:"claim"`
	Point    string `json:"point"`
	Quantity string `json:"quantity"`
	Runs     string `json:"runs,omitempty"` // the gate's: replications × (warm-up + slots)
}

// KeyOf returns the key of a check of a claim.
func KeyOf(claim string, c check.Check) Key {
	var runs []string
	for _, r := range c.Runs {
		runs = append(runs, fmt.Sprintf("%d × (%s + %s)", r.Replications, show.Count(r.Warmup), show.Count(r.Slots)))
		if r.Observe.Controls {
			runs[len(runs)-1] += ", controlled"
		}
	}
	if len(runs) == 2 && runs[0] == runs[1] {
		runs = runs[:1]
	}
	return Key{claim, c.Point, c.Quantity, strings.Join(runs, "; ")}
}

// Entry is the record of one check. Error, StdErr, Low and High describe its
// signed error.
type Entry struct {
	Key
	Rule       check.Rule    `json:"rule"`
	Verdict    check.Verdict `json:"verdict"`
	Predicted  show.Number   `json:"predicted"`
	Mean       show.Number   `json:"mean"`
	Error      show.Number   `json:"error"`
	StdErr     show.Number   `json:"stderr"`
	Low        show.Number   `json:"low"`
	High       show.Number   `json:"high"`
	Drifts     bool          `json:"drifts,omitempty"`
	Unreliable bool          `json:"unreliable,omitempty"`
	Excuse     string        `json:"excuse,omitempty"`
}

// NewEntry records an outcome from Factor times the gate's replications.
func NewEntry(key Key, o check.Outcome) Entry {
	round := func(value float64) show.Number { return show.Number(show.Round(value, 7)) }
	if len(o.Runs) == 0 && math.Abs(o.Error.Mean) < check.Tolerance {
		o.Error.Mean = 0 // rounding, which would differ from one recording to the next
	}
	low, high := o.ErrorBounds()
	return Entry{
		key, o.Rule, o.Verdict, round(o.Predicted), round(o.Mean), round(o.Error.Mean), round(o.Error.StdErr), round(low), round(high),
		o.Drifts, o.Unreliable, o.Excuse,
	}
}

//go:embed ledger.json
var recorded []byte

// Ledger maps each check to its record.
type Ledger map[Key]Entry

// Load returns the committed ledger.
func Load() (Ledger, error) {
	var entries []Entry
	if err := json.Unmarshal(recorded, &entries); err != nil {
		return nil, fmt.Errorf("reading the ledger: %w", err)
	}
	l := Ledger{}
	for _, entry := range entries {
		l[entry.Key] = entry
	}
	return l, nil
}

// Encode writes one entry to a line, so that a change shows as a small diff.
func Encode(entries []Entry) ([]byte, error) {
	lines := make([][]byte, len(entries))
	for i, entry := range entries {
		var err error
		if lines[i], err = json.Marshal(entry); err != nil {
			return nil, err
		}
	}
	return fmt.Appendf(nil, "[\n%s\n]\n", bytes.Join(lines, []byte(",\n"))), nil
}

// expectedStdErr scales the recorded error to the gate's replications.
//
// With an infinite cutoff a node is now and then stuck for a whole replication,
// which moves a share measured in that one by up to 1/n. It is too rare for the
// ledger to have measured, and too common for one run in 1,000, so it is allowed for.
func (e Entry) expectedStdErr(runs []check.Run) float64 {
	expected := float64(e.StdErr) * math.Sqrt(Factor)
	for _, r := range runs {
		if r.Cutoff == fastsim.Infinite {
			expected = max(expected, 1/float64(r.Nodes*r.Replications)/cmp.Or(float64(e.Predicted), 1))
		}
	}
	return expected
}

// Alarm says why a fresh outcome fails the gate, or returns "" if it passes.
func (l Ledger) Alarm(key Key, fresh check.Outcome) string {
	low, high := fresh.ErrorBounds()
	if fresh.Rule == check.Exact || fresh.Rule == check.ExactRare || fresh.Rule == check.Agrees {
		if fresh.Verdict == check.Holds {
			return ""
		}
		return fmt.Sprintf("the simulator should be %s, but its error lies in [%+.3g, %+.3g]", fresh.Rule, low, high)
	}

	entry, ok := l[key]
	switch {
	case !ok || entry.Rule != fresh.Rule:
		return "the ledger has no record of this check; run go generate ./verify"
	case entry.Unreliable:
		return ""
	case len(fresh.Runs) == 0 && fresh.Rule != check.Equivalent && fresh.Verdict != entry.Verdict:
		return fmt.Sprintf("the calculation %s, but the ledger records that it %s", fresh.Verdict, entry.Verdict)
	}
	slack := tolerance * max(1, math.Abs(float64(entry.Error)))
	if fresh.Rule == check.Never {
		slack = rareShare
	}
	if !(low <= float64(entry.High)+slack && high >= float64(entry.Low)-slack) {
		return fmt.Sprintf("the error lies in [%+.4g, %+.4g], but the ledger records [%+.4g, %+.4g]", low, high, entry.Low, entry.High)
	}
	expected := infer.Estimate{StdErr: entry.expectedStdErr(fresh.Runs), Freedom: fresh.Error.Freedom}.HalfWidth(Alpha)
	if half := (high - low) / 2; half > widthLimit*expected+slack && !(fresh.Rule == check.Equivalent && half < narrowEnough) && !fresh.FellBack {
		return fmt.Sprintf("the interval is ±%.3g, over %d times the ±%.3g expected", half, widthLimit, expected)
	}
	return ""
}
