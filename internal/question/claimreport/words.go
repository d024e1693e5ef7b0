package claimreport

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/claim"
)

// This file has the sentences that the terminal and the HTML page share.

// WhatAPassMeans follows the answer of a gate that passed, which is easily misread.
const WhatAPassMeans = "That vouches for the simulator, and not for the paper."

// GateAnswer says whether the build can be trusted.
func (r Result) GateAnswer() string {
	var alarmed []string
	for _, c := range r.Tested {
		if HasAlarm(c) {
			alarmed = append(alarmed, c.ID)
		}
	}
	if alarmed == nil {
		return "Gate: pass. Each result agrees with the exact value or the recorded ledger."
	}
	return "Gate: FAIL. Do not trust this build: it disagrees with an exact result or with the recorded ledger, in " +
		strings.Join(alarmed, ", ") + "."
}

// PaperAnswer counts the paper's claims by verdict. It is empty if none of them was tested.
func (r Result) PaperAnswer() string {
	var counts []string
	for _, words := range slices.Backward(verdictWords) {
		count := len(r.papersClaims(words.verdict))
		switch {
		case count == 1:
			counts = append(counts, "1 "+words.ofOne)
		case count > 1:
			counts = append(counts, fmt.Sprintf("%d %s", count, words.ofOthers))
		}
	}
	switch {
	case counts == nil:
		return ""
	case r.IsSelection:
		return "Of the paper's claims that were tested, " + strings.Join(counts, ", ") + "."
	}
	return "Of the paper's claims, " + strings.Join(counts, ", ") + "."
}

// NoFormulaAnswer is what to say of a network at which no formula can be trusted.
func (r Result) NoFormulaAnswer() string {
	return fmt.Sprintf("No formula was found to be within %g%% here.", 100*r.Margin)
}

// ErrorText words a check's signed error with its interval.
func ErrorText(check Check) string {
	return show.Error(check.Error, check.ErrorLow, check.ErrorHigh, check.Predicted != 0)
}

// CountsText counts a claim's checks by verdict, as in "holds at 3, fails at 1".
func CountsText(c Claim) string {
	counts := map[claim.Verdict]int{}
	for _, check := range c.Checks {
		counts[check.Verdict]++
	}
	var parts []string
	for _, verdict := range []claim.Verdict{claim.Holds, claim.Fails, claim.Undecided} {
		if counts[verdict] > 0 {
			parts = append(parts, fmt.Sprintf("%s at %d", verdict, counts[verdict]))
		}
	}
	return strings.Join(parts, ", ")
}
