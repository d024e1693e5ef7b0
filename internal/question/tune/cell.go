package tune

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
)

// refuseCell refuses a request that gives no range for a class of a LoRaWAN cell, whose backoff is the standard's.
func refuseCell(class model.Member, request Request) error {
	example := "jitter=0s..1min"
	switch {
	case class.LoRaWAN.SF == 0:
		example = "link-margin=0..15"
	case class.LoRaWAN.Confirmed > 0:
		example = "retry-limit=0..15"
	case class.Arrivals() != model.Periodic:
		example = "channels=1..16"
	}
	return &input.Error{
		Field:   "preset",
		Value:   "lorawan",
		Reason:  "retries as the standard says, and so has no q or cutoff to choose",
		Allowed: "with a range to vary, as in: " + request.Origin.Typed.VaryCommand([]string{example}),
	}
}

// whyIdleInCell says why a parameter of a cell would change nothing, or not what a flag of it would. It returns "" for
// any other parameter or network.
func whyIdleInCell(p model.Param, whole model.Point) string {
	isConfirmed := func(class model.Member) bool {
		return class.LoRaWAN.Confirmed > 0 && (p.Class == "" || p.Class == model.ClassKey(class.Name))
	}
	if whole.IsCell() && p.Name == "retry-limit" && !slices.ContainsFunc(whole.MembersOrSelf(), isConfirmed) {
		return "only confirmed devices retry, and there are none"
	}
	return ""
}
