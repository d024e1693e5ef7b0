package model

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/show"
)

// lastInLabel are the parameters that follow all others in a label, in this order. The seed of a
// run in the gate, and its line in the ledger, depend on its label, so the order must not change.
var lastInLabel = []string{
	"window", "wait", "channels", "buffer", "retry-limit", "start",
	"over", "shape", "grants", "detection", "barring", "barring-time",
}

// labelDigits is how many significant digits a label gives of a real number.
const labelDigits = 6

// String returns the point's label, such as "n=50 load=0.3 q=0.02 K=1". It leaves out a parameter
// that has its default or plays no part. With classes, what they have in common comes first.
func (p Point) String() string {
	if p.Classes.IsEmpty() {
		return p.labelOf(func(Param) bool { return true })
	}
	members := p.Members()
	isCommon := func(param Param) bool { return param.Shared || !param.SumsOverClasses && param.isSameIn(members) }
	isOwn := func(param Param) bool { return !isCommon(param) }

	var parts []string
	// A small buffer may have cut the first class's starting backlog, and the label gives the network's.
	first := FirstInForeground(members)
	first.Start = p.Start
	if common := first.labelOf(isCommon); common != "" {
		parts = append(parts, common)
	}
	for _, member := range members {
		member.Start = p.Start
		parts = append(parts, member.Name+": "+member.labelOf(isOwn))
	}
	return strings.Join(parts, "; ")
}

// labelOf returns the part of the point's label that has some of the parameters.
func (p Point) labelOf(isWanted func(Param) bool) string {
	params := p.Kind().Params()
	slices.SortStableFunc(params, func(a, b Param) int {
		return slices.Index(lastInLabel, a.Name) - slices.Index(lastInLabel, b.Name)
	})
	var words []string
	for _, param := range params {
		if isWanted(param) && param.belongsInLabelOf(p) {
			words = append(words, param.labelWord(p))
		}
	}
	return strings.Join(words, " ")
}

func (p Param) belongsInLabelOf(point Point) bool {
	if p.isInLabel != nil {
		return p.isInLabel(point)
	}
	return p.Get(point) != p.DefaultIn(point)
}

// labelWord returns the parameter as a point's label has it, such as "K=4" or "saturated".
func (p Param) labelWord(point Point) string {
	text := p.Brief(point)
	switch p.Takes {
	case State:
		return text
	case Switch:
		return p.Name
	}
	number, err := strconv.ParseFloat(text, 64)
	// A value just under 1, such as a q, keeps all its digits, since 1 itself would mean something else.
	isRounded := p.roundedInLabel || p.HasFraction(point)
	if err == nil && isRounded && show.Round(number, labelDigits) != 1 {
		text = strconv.FormatFloat(number, 'g', labelDigits, 64)
	}
	return cmp.Or(p.symbol, p.Name) + "=" + text
}
