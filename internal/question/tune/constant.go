package tune

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/param"
)

// quantityOfConstant reports whether a range names a constant of a protocol. The range is about each class that has
// the constant, unless it names a class or one class is being tuned. All classes share a protocol that is steered.
func quantityOfConstant(typed typedRange, request Request) (found quantity, isConstant bool) {
	class, name := typed.classAndName(request.Vary)
	members := request.point().MembersOrSelf()
	isSteered := protocol.KindOf(members[0].Protocol) == protocol.Steered
	if isSteered {
		class = ""
	}
	holds := func(member model.Member) bool {
		return (isSteered || isTuned(member, class)) && slices.Contains(member.ConstantNames(), name)
	}

	found = quantity{
		name:  name,
		class: class,
		read: func(text string) (float64, error) {
			converted, err := param.InSlots(param.VaryFlag, model.Time, text, request.SlotTime.Seconds())
			if err == nil {
				var value float64
				if value, err = input.Real(param.VaryFlag, converted); err == nil {
					return value, nil
				}
			}
			return 0, refuseVary(typed.String(), text+": "+input.Reason(err), "a number or a duration at each end")
		},
		set: func(point model.Point, value float64) (model.Point, error) {
			return withConstant(point, holds, name, value)
		},
		flag: func(text string) param.Flag { return param.Flag{Name: param.LetFlag, Value: name + "=" + text} },
	}
	for _, member := range members {
		if holds(member) {
			found.holders = append(found.holders, member.Name)
			found.isWhole = found.isWhole || protocol.IsCount(member.Protocol, name)
		}
	}
	return found, found.holders != nil
}

// withConstant returns a point in which a constant has a value, in the protocol of each class that holds it.
func withConstant(point model.Point, holds func(model.Member) bool, name string, value float64) (model.Point, error) {
	members := slices.Clone(point.MembersOrSelf())
	for i, member := range members {
		if !holds(member) {
			continue
		}
		changed, err := member.Protocol.WithValue(name, value)
		if err != nil {
			return point, err
		}
		members[i].Protocol = changed
	}
	if point.Classes.IsEmpty() {
		return members[0].Point, nil
	}
	return point.WithMembers(members), nil
}

// constantsOf lists the names of the constants of a point's protocols, each once.
func constantsOf(point model.Point) []string {
	return slices.Compact(slices.Sorted(slices.Values(point.ConstantNames())))
}

// refuseProtocol refuses a request that gives no range for a class with a protocol, and suggests some.
func refuseProtocol(class model.Member, typed param.Typed) error {
	refusal := &input.Error{
		Field:   model.ProtocolName,
		Value:   class.Protocol.Name(),
		Reason:  "has no q or cutoff, and no constant that could be chosen",
		Allowed: "with a name under [let] in place of a number, and --vary NAME=LOW..HIGH",
	}
	var values, ranges []string
	for _, constant := range protocol.ConstantsOf(class.Protocol) {
		values = append(values, constant.Name+" = "+constant.Text)
		ranges = append(ranges, rangeToTry(class, constant.Name))
	}
	if ranges == nil {
		return refusal
	}
	refusal.Reason = "has no q or cutoff, so say which constants to choose; it has " + strings.Join(values, ", ")
	refusal.Allowed = "with a range for each, as in: " + typed.VaryCommand(ranges[:min(len(ranges), mostVariables)])
	return refusal
}

// rangeToTry returns a range round the value of a constant. Nothing is known of what a constant means, so a value
// between 0 and 1 is taken for a chance. A frame, or a value of 0, may have to grow with the nodes.
func rangeToTry(class model.Member, name string) string {
	const factor, chanceFactor = 8, 100
	value := class.ValueOfName(name)
	low, high := value/factor, value*factor
	switch {
	case protocol.IsCount(class.Protocol, name):
		low = 1
		if protocol.IsFrame(class.Protocol, name) {
			high = max(high, factor*float64(class.Nodes))
		}
	case value > 0 && value < 1:
		low = value / chanceFactor
		high = 1
	case value < 0:
		low, high = high, low
	case !(value > 0):
		low = 0
		high = factor * float64(class.Nodes)
	}
	return fmt.Sprintf("%s=%s..%s", name, show.Exact(show.Round(low, 1)), show.Exact(show.Round(high, 2)))
}
