package capacity

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// FindsGateways reports whether the request asks for the fewest gateways of a cell. In a network that is no cell, the
// word may be the name of a class.
func (r Request) FindsGateways() bool {
	return r.point().IsCell() && model.ClassKey(r.Vary) == model.GatewaysName
}

// moreBudget times the work decides most of the searches that ran out of it.
const moreBudget = 16

// recoveryLackedWork reports whether the result is of a cell, and the size that did not qualify was left open by its test
// of recovery. That test compares no figure with a limit, so it is never a close call: its runs were too short.
func (r Result) recoveryLackedWork() bool {
	return r.point().IsCell() && r.Doubtful && r.Limit.Code == qualify.Recovery
}

// budgetToDecide returns the budget for a further search of a cell, if this one ran out of work. Otherwise it returns 0.
func (r Result) budgetToDecide() float64 {
	isOpen := func(try Try) bool { return try.Standing == qualify.TooClose }
	hasNoAnswer := r.Fits == 0 && (r.OutOfBudget || slices.ContainsFunc(r.Tried, isOpen))
	foundNoLimit := r.Fits > 0 && r.Beyond == 0 && !r.FindsGateways()
	ranOutOfWork := hasNoAnswer || foundNoLimit || r.recoveryLackedWork()
	if !r.point().IsCell() || !ranOutOfWork {
		return 0
	}
	budget := moreBudget * cost.Allowance(r.Budget)
	if first := slices.IndexFunc(r.Tried, isOpen); first >= 0 {
		budget = max(budget, r.Tried[first].Summary.Needs)
	}
	return max(budget, cost.UsualAllowance)
}

// checkGatewaysCanVary refuses a search for the gateways of a cell, if the cell has no use for a number of them or the
// user may have meant a class.
func checkGatewaysCanVary(request Request) error {
	whole := request.point()
	refusal := &input.Error{Field: param.VaryFlag, Value: model.GatewaysName}
	isNamedSo := func(class model.Member) bool { return model.ClassKey(class.Name) == model.GatewaysName }
	switch {
	case slices.ContainsFunc(whole.MembersOrSelf(), isNamedSo):
		refusal.Reason = "could mean the cell's gateways, or its class of that name"
		refusal.Allowed = "in a cell whose classes have other names"
	case !whole.Model().Receiver.Cell.IsPlaced:
		refusal.Reason = "needs positions, as every device is otherwise in range of one gateway"
		refusal.Allowed = "with a radius or devices"
	case !whole.LoRaWAN.GatewayPlaces.IsZero():
		refusal.Reason = "spreads its own gateways over the devices, and cannot keep places that are given"
		refusal.Allowed = "without a list or a file of gateways"
	case request.GrowLoad:
		refusal.Reason = "keeps the load as it is"
		refusal.Allowed = "without growing the load"
	default:
		return nil
	}
	return refusal
}

// checkDevicesCanGrow refuses to grow the nodes of a class whose devices come from a file.
func (f family) checkDevicesCanGrow() error {
	class := f.members[f.grown]
	if f.growLoad || f.growGateways || class.LoRaWAN.Devices.IsZero() {
		return nil
	}
	devices, _ := model.ParamNamed(model.DevicesName)
	refusal := &input.Error{
		Field:   devices.Name,
		Value:   devices.Brief(class.Point),
		Reason:  "fixes the number of devices",
		Allowed: "with --vary gateways; with no traffic, to find the most; or a radius in place of the file",
	}
	if f.whole.Kind() == model.Bursts {
		refusal.Allowed = "with --vary gateways; or a radius in place of the file"
	}
	return refusal
}

// fewestNodes returns the least size of a class that is like its larger ones. If a share of its devices is confirmed,
// then one of them must be, or the class would have no acknowledgements to judge.
func fewestNodes(class model.Member) float64 {
	if share := class.LoRaWAN.Confirmed; share > 0 {
		return min(math.Ceil(1/share), model.MaxNodes)
	}
	return 1
}
