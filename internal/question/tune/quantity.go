package tune

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// quantity is a number of a network that a range can name. It is all that the search knows of such a number.
type quantity struct {
	// name is the one spelling of the quantity's name, without any class.
	name string
	// class is the key of the one class whose quantity it is, or empty.
	class    string
	isShared bool // no class has a value of its own
	isWhole  bool
	// holders are the names of the classes whose protocol has the quantity as a constant. It is nil for a parameter.
	holders []string
	// read takes a value as it is typed, and returns it in the model's units. It does not round.
	read func(text string) (float64, error)
	// set returns a point with a value. It refuses a value that no network could have.
	set func(point model.Point, value float64) (model.Point, error)
	// flag returns the flag that gives the whole network a value, which is spelt as it is typed.
	flag func(text string) param.Flag
}

// quantityOf finds what a range of a request names. This is the one place that knows which names there are.
// A constant of a protocol hides a parameter of the same name, such as a window.
func quantityOf(typed typedRange, request Request) (quantity, error) {
	if constant, isConstant := quantityOfConstant(typed, request); isConstant {
		return constant, nil
	}
	p, isParam, err := parameterOf(typed, request.Vary)
	if err != nil {
		return quantity{}, err
	}
	if isParam {
		return quantityOfParameter(p, typed, request)
	}
	return quantity{}, refuseName(typed, request)
}

// refuseName refuses a range whose name stands for nothing, and lists the names that do.
func refuseName(typed typedRange, request Request) error {
	constants := constantsOf(request.point())
	names := slices.Clone(constants)
	for _, p := range request.point().Among(request.point().Kind().Params()) {
		if whyFixed(p) == "" {
			names = append(names, p.Name)
		}
	}
	class, name := typed.classAndName(request.Vary)
	nearest := input.Nearest(name, names)
	switch {
	case len(constants) == 0:
		reason := fmt.Sprintf("%s is no parameter; the nearest is %s", typed.name, nearest)
		return refuseVary(typed.String(), reason, strings.Join(names, ", "))
	case slices.Contains(constants, name):
		return refuseVary(typed.String(), "no class "+class+" has that constant", "a class whose protocol has it")
	}
	reason := fmt.Sprintf("%s is no constant or parameter; the nearest is %s", typed.name, nearest)
	return refuseVary(typed.String(), reason, strings.Join(constants, ", ")+", or a parameter such as retry-limit")
}

// parameterOf reports whether a range names a parameter of the model, and refuses one that cannot be varied. A range
// that names no class of its own is about the class that is being tuned, if there is one.
func parameterOf(typed typedRange, class string) (p model.Param, isParam bool, err error) {
	p, isParam = model.ParamNamed(strings.ToLower(typed.name))
	if !isParam {
		return p, false, nil
	}
	if reason := whyFixed(p); reason != "" {
		return p, true, refuseVary(
			typed.String(),
			reason,
			"a number of the backoff or the receiver; a study varies any",
		)
	}
	if p.Class == "" && class != "" && !p.Shared {
		p = p.OfClass(class)
	}
	return p, true, nil
}

// whyFixed says why a parameter cannot have a range. It returns "" if it can.
func whyFixed(p model.Param) string {
	switch {
	case !p.IsNumber():
		return p.Name + " is not a number"
	case p.SumsOverClasses:
		return "the size of a network is for aloha capacity to find"
	case p.Name == model.GatewaysName:
		return "the number of gateways is for aloha capacity to find"
	case p.Takes == model.Kilohertz:
		return p.Name + " has only three values; compare them in a study"
	case p.Name == "confirmed":
		return "the retry limit follows from confirmed before the search begins"
	case p.Name == "payload":
		return "the payload is a part of the traffic, which stays as it is"
	case param.IsRadio(p):
		return "a preset works out its times from " + p.Name + " before the search begins"
	}
	return ""
}

func quantityOfParameter(p model.Param, typed typedRange, request Request) (quantity, error) {
	whole := request.point()
	kind := whole.Kind()
	if class, exists := whole.Member(p.Class); exists {
		kind |= class.Kind()
	}
	if !p.IsFor(kind) {
		return quantity{}, refuseVary(typed.String(), "this kind of traffic has no "+p.Name, "a parameter that it has")
	}
	if _, exists := whole.Member(p.Class); p.Class != "" && !exists {
		return quantity{}, refuseVary(typed.String(), "the network has no class "+p.Class, "one of its classes")
	}
	if reason := whyIdleInCell(p, whole); reason != "" {
		return quantity{}, refuseVary(typed.String(), reason, "with --confirmed")
	}
	takes := p.Takes
	if p.IsTime() {
		takes = model.Time
	}
	access := model.OfNetwork(fastsim.Network{Access: whole.Access}).Access
	return quantity{
		name:     p.Name,
		class:    p.Class,
		isShared: p.Shared,
		isWhole:  p.IsWholeNumber() && !p.IsExactWith(access),
		read: func(text string) (float64, error) {
			converted, err := param.InSlots(p.Name, takes, text, request.SlotTime.Seconds())
			if err != nil {
				return 0, p.Explain(err)
			}
			value, err := input.Real(p.Name, converted)
			return value, p.Explain(err)
		},
		set:  func(point model.Point, value float64) (model.Point, error) { return withParameter(point, p, value) },
		flag: func(text string) param.Flag { return param.Flag{Name: p.Name, Value: text} },
	}, nil
}

// withParameter returns a point in which a parameter has a value: in the parameter's class, or else in every class
// that is tuned.
func withParameter(point model.Point, p model.Param, value float64) (model.Point, error) {
	text := strconv.FormatFloat(value, 'f', -1, 64)
	if p.Shared || point.Classes.IsEmpty() {
		err := p.Set(&point, text)
		return point, err
	}
	classes := slices.Clone(point.Members())
	for i := range classes {
		if !isTuned(classes[i], p.Class) {
			continue
		}
		if err := p.Set(&classes[i].Point, text); err != nil {
			return point, err
		}
	}
	return point.WithMembers(classes), nil
}
