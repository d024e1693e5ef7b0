// Package label describes a point in a few words, for tables, errors and the
// keys of the ledger.
package label

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
)

// Point describes a network and its start, leaving out what has its default.
func Point(c fastsim.Config) string {
	digits := func(value float64, count int) string { return strconv.FormatFloat(value, 'g', count, 64) }
	words := []string{"n=" + strconv.Itoa(c.Nodes)}
	if !c.Start.Saturated && !c.IsBurst() {
		words = append(words, "load="+digits(c.Load, 6))
	}
	if c.Q != 0 {
		q := digits(c.Q, 6)
		if q == "1" { // which no q is
			q = digits(c.Q, -1)
		}
		words = append(words, "q="+q)
	}
	words = append(words, "K="+input.FormatLimit(c.Cutoff))
	if c.Q0 != 0 && c.Q0 != 1 {
		words = append(words, "q0="+digits(c.Q0, -1))
	}
	if c.ContentionWindow > 0 {
		words = append(words, "window="+strconv.Itoa(c.ContentionWindow))
	}
	if c.Wait > 0 {
		words = append(words, "wait="+strconv.Itoa(c.Wait))
	}
	if c.Channels > 1 {
		words = append(words, "channels="+strconv.Itoa(c.Channels))
	}
	if c.Buffer > 0 {
		words = append(words, "buffer="+strconv.Itoa(c.Buffer))
	}
	if c.MaxAttempts > 0 {
		words = append(words, "retry-limit="+strconv.Itoa(c.MaxAttempts-1))
	}
	if c.Start != (fastsim.Start{}) {
		words = append(words, c.Start.String())
	}
	if c.IsBurst() {
		words = append(words, burstWords(c.Burst)...)
	}
	return strings.Join(words, " ")
}

func burstWords(b fastsim.Burst) []string {
	words := []string{fmt.Sprint("over=", b.Over)}
	if b.Shape != (fastsim.Shape{}) {
		words = append(words, "shape="+b.Shape.String())
	}
	if b.Grants > 0 {
		words = append(words, fmt.Sprint("grants=", b.Grants))
	}
	if b.Ramp {
		words = append(words, "detection=ramp")
	}
	if b.Barring != 0 {
		words = append(words, fmt.Sprintf("barring=%.6g barring-time=%d", b.Barring, b.BarringTime))
	}
	return words
}
