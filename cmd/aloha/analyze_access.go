package main

import (
	"fmt"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/render/terminal"
)

type sensingJSON struct {
	bianchiJSON
	Corrected show.Number `json:"corrected_throughput"`
}

func newSensing(a *analytic.SensingAnalysis) *sensingJSON {
	if a == nil {
		return nil
	}
	return &sensingJSON{bianchiJSON(a.WindowAnalysis), show.Number(a.Corrected)}
}

// rate writes packets a slot, with what that is in a second if that is known.
func (a analyzeResult) rate(packets float64) string {
	text := show.Brief(packets) + " packets a slot"
	if a.SlotSeconds != nil && a.network.Payload > 0 {
		return text + " (" + show.Bits(8*float64(a.network.Payload)*packets / *a.SlotSeconds) + ")"
	} else if a.SlotSeconds != nil {
		return text + " (" + show.PerTime(packets / *a.SlotSeconds) + ")"
	}
	return text
}

// accessAnswer gives what a published formula says of a network without slots, or "" if none does.
func (a analyzeResult) accessAnswer() string {
	doubt := map[bool]string{false: "\nThe formula is outside its range here; aloha simulate measures it."}
	switch {
	case a.Abramson != nil:
		return fmt.Sprintf("By Abramson's formula it loses %s of its packets, and carries %s.", show.Share(1-a.Abramson.SuccessProb), a.rate(a.Abramson.Throughput)) + doubt[a.Abramson.InRange]
	case a.Sensing != nil:
		return fmt.Sprintf("Saturated, it carries about %s, by Bianchi's model.", a.rate(a.Sensing.Throughput)) + doubt[a.Sensing.InRange]
	}
	return ""
}

func (a analyzeResult) writeAccess(p *terminal.Page) {
	caveat := map[bool]string{false: "out of range"}
	if pure := a.Abramson; pure != nil {
		p.Row("attempts", show.Value(pure.Attempts), "G, on one channel in an airtime", "")
		p.Row("success_prob", show.Value(pure.SuccessProb), "e^−2G, less any errors", caveat[pure.InRange])
		p.Row("throughput", show.Value(pure.Throughput), "", caveat[pure.InRange])
		return
	}
	b := a.Sensing
	if a.network.Wait > 0 || a.network.MaxAttempts > 0 {
		p.Say("Bianchi's model has no wait and no retry limit, so these leave them out.")
	}
	p.Row("send_prob", show.Value(b.SendProb), "τ, for one node in a step", caveat[b.InRange])
	p.Row("collision_prob", show.Value(b.CollisionProb), "c, for one attempt", caveat[b.InRange])
	p.Row("throughput", show.Value(b.Throughput), "his (13)", caveat[b.InRange])
	p.Row("corrected_throughput", b.Corrected.String(), "with frozen counters", caveat[b.InRange])
}
