package main

import (
	"fmt"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/render/terminal"
)

// bianchiJSON describes the network when it is saturated.
type bianchiJSON struct {
	SendProb      float64 `json:"send_prob"`
	CollisionProb float64 `json:"collision_prob"`
	SuccessProb   float64 `json:"success_prob"`
	AttemptRate   float64 `json:"attempt_rate"`
	Throughput    float64 `json:"throughput"`
	InRange       bool    `json:"in_range"`
}

func newBianchi(a *analytic.WindowAnalysis) *bianchiJSON {
	if a == nil {
		return nil
	}
	return new(bianchiJSON(*a))
}

// bianchiAnswer is for a network whose recovery no exact formula gives, or that has no load.
func (a analyzeResult) bianchiAnswer() (finding.Verdict, string) {
	carries := show.Beside(a.Bianchi.Throughput, a.network.Load, 0)
	switch {
	case !a.Bianchi.InRange:
		return finding.Uncertain, fmt.Sprintf("Bianchi's model is outside its range here, and may be far off.\nIt puts the saturated throughput at %s; aloha simulate measures that.", carries)
	case a.withoutLoad:
		return "", fmt.Sprintf("Saturated, it carries about %s packets a slot, by Bianchi's model.", carries)
	}
	leaning := "is too near the load of %v to say"
	switch ratio := a.Bianchi.Throughput / a.network.Load; {
	case a.network.Buffer > 0:
		leaning = "does not settle that for finite buffers and a load of %v"
	case ratio*(1-modelMargin) > 1:
		leaning = "is above the load of %v, so it probably does"
	case ratio*(1+modelMargin) < 1:
		leaning = "is below the load of %v, so it probably does NOT"
	}
	return finding.Uncertain, fmt.Sprintf("no exact formula says whether it recovers from a deep backlog.\nBy Bianchi's model it then carries %s, which "+leaning+"; aloha simulate tests it.",
		carries, show.Number(a.network.Load))
}

// modelMargin is the error that a model may have within its range.
const modelMargin = 0.05

// writeBeyondPaper is for a network that is not the paper's model.
func (a analyzeResult) writeBeyondPaper(p *terminal.Page) {
	b := a.Bianchi
	switch {
	case b == nil && !math.IsNaN(float64(a.SaturatedThroughput)):
		p.Say("%s Its saturated throughput has a closed form all the same. For its delay, use aloha simulate.", predict.NotCovered)
		return
	case a.network.Access == model.Unslotted.String():
		p.Say("%s Use aloha simulate.", predict.NotAbramsons)
		return
	case b == nil && a.network.ContentionWindow > 0:
		p.Say("%s %s Use aloha simulate.", predict.NotCovered, predict.NotBianchis)
		return
	case b == nil:
		p.Say("%s Use aloha simulate.", predict.NotCovered)
		return
	}
	standing, caveat := "It is in its range, where it is within 5% of simulation.", ""
	if a.network.Cutoff == 0 || a.network.Nodes == 1 {
		standing = "With cutoff 0, or one node, it is exact."
	} else if !b.InRange {
		standing, caveat = "", "out of range"
	}
	p.Say("Lee and Dai's formulas do not cover a window. Bianchi's model gives these for the saturated network. %s", standing)
	p.Row("send_prob", show.Value(b.SendProb), "τ, for one node", caveat)
	p.Row("collision_prob", show.Value(b.CollisionProb), "c, for one attempt", caveat)
	for _, v := range a.prediction.ByBianchi() {
		p.Row(v.Metric, show.Value(v.Value), "", caveat)
	}
}
