package capacity

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// FindsGateways reports whether the request asks for the fewest gateways of a cell. In a network that is no cell, the
// word may be the name of a class.
func (r Request) FindsGateways() bool {
	return r.point().IsCell() && model.ClassKey(r.Vary) == model.GatewaysName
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
