package study

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// In a burst, a class is the background if it has a load or a kind of traffic of its own. The other keys of steady
// traffic, such as the buffer, may stand above the classes too, and only the background inherits them.

// impliedBurstName names the class that the nodes above the classes form, if every other class is background.
const impliedBurstName = "burst"

// isBackgroundIn reports whether the section is a class of the background, in a network of some kind.
func (s section) isBackgroundIn(kind model.Kind) bool {
	givesTraffic := s.entries.has(trafficName) || slices.ContainsFunc(param.LoadNames, s.entries.has)
	return kind == model.Bursts && givesTraffic
}

// inForeground returns the indices of the classes that are no background.
func inForeground(classes []section, kind model.Kind) (indices []int) {
	for i, class := range classes {
		if !class.isBackgroundIn(kind) {
			indices = append(indices, i)
		}
	}
	return indices
}

// withImpliedBurst adds a class that inherits every key, to classes that are all background.
func withImpliedBurst(classes []section, kind model.Kind) []section {
	if classes == nil || inForeground(classes, kind) != nil {
		return classes
	}
	line := classes[0].line
	implied := section{
		line:      line,
		number:    len(classes) + 1,
		entries:   entries{model.NameKey: singleEntry(impliedBurstName, line, atTop)},
		isImplied: true,
	}
	return append(slices.Clip(classes), implied)
}

// kindsOf returns the set of the kinds of traffic that some classes have, in a network of one kind.
func kindsOf(classes []section, kind model.Kind) model.Kind {
	if len(inForeground(classes, kind)) < len(classes) {
		return kind | model.Background
	}
	return kind
}

// checkBackground refuses a key above the classes of a burst that no background can inherit. It also refuses an implied
// class whose nodes are not given, or are those of the background too.
func checkBackground(top entries, classes []section, kind model.Kind) error {
	if kind != model.Bursts {
		return nil
	}
	hasBackground := kindsOf(classes, kind) != kind
	for _, key := range top.sortedKeys() {
		p, isParam := model.ParamNamed(key)
		needsBackground := key == param.Warmup.Name || isParam && !p.IsFor(kind)
		if needsBackground && !hasBackground || slices.Contains(param.LoadNames, key) {
			return atLine(top[key].line, model.OnlyInBackground(key, top[key].firstText()))
		}
	}
	if !hasBackground || !classes[len(classes)-1].isImplied {
		return nil
	}
	givesNodes := func(keys entries) bool { return keys.has("nodes") || keys.has(model.DevicesName) }
	for _, class := range classes[:len(classes)-1] {
		if !givesNodes(top) || !givesNodes(class.entries) {
			return atLine(class.line, model.NoBurstClass(class.name()))
		}
	}
	return nil
}

// checkKindOfClass refuses a key that has no meaning in a class of some name, in a network of some kind.
func (s section) checkKindOfClass(name string, kind model.Kind) error {
	if err := s.entries.checkKind(kind); err != nil || s.isBackgroundIn(kind) {
		return err
	}
	for _, key := range s.entries.sortedKeys() {
		if p, isParam := model.ParamNamed(key); isParam && !p.IsFor(kind) {
			refusal := p.RefuseInBurst(s.entries[key].firstText())
			return atLine(s.entries[key].line, model.Member{Name: name}.NameInRefusal(refusal))
		}
	}
	return nil
}

// firstText returns the first value of an entry as it was written, or the start of its range.
func (e entry) firstText() string {
	if words := e.wordsOrEnds(); len(words) > 0 {
		return words[0].text
	}
	return ""
}

// keepToOwnKind takes from one class of a burst what it has inherited, and is meant for the other kind of class.
func (b *pointBuilder) keepToOwnKind() {
	if b.class.isBackground {
		b.point.Burst = model.Burst{}
		return
	}
	for i := range b.class.axisIndices {
		if p := &b.axis(i).param; !p.IsFor(model.Bursts) {
			p.Copy(&b.point, new(model.Point))
		}
	}
}

// checkHasLoad refuses a class of the background that would get no packets. The model would take it for a part of the burst.
func checkHasLoad(member model.Member) *input.Error {
	if !member.IsBackground || member.HasSteadyTraffic() {
		return nil
	}
	return &input.Error{
		Field:   param.LoadName,
		Value:   "0",
		Reason:  "gives the background no packets",
		Allowed: "above 0; leave the load out for a class that is a part of the burst",
	}
}
