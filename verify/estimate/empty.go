package estimate

import (
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/render/wording"
)

// A summary that no run filled in would read as one that measured zeros.

func isOfARun(s finding.Summary) bool { return len(s.Metrics) > 0 && s.Config.Validate() == nil }

func verdictOf(s finding.Summary) Verdict {
	if !isOfARun(s) {
		return Uncertain
	}
	return Verdict(s.Verdict())
}

func answerOf(s finding.Summary) string {
	if !isOfARun(s) {
		return wording.NoRun
	}
	return wording.Answer(s)
}
