package model

import "github.com/alohabench/alohabench/internal/base/input"

// rivals returns the names of the parameters that a point's rule takes the place of.
func (p Point) rivals(rule string) []string {
	names := []string{"q", "q0", "window", "send-rule"}
	text := p.WindowRule
	if rule == "send-rule" {
		names[3], text = "window-rule", p.SendRule
	}
	switch r := ruleOf(text); {
	case r.spelling == "":
		return nil
	case r.list != nil:
		return append(names, "cutoff")
	}
	return names
}

var ruleNames = []string{"send-rule", "window-rule"}

func (p Point) has(name string) bool {
	param, _ := Named(name)
	return !param.value.isZero(&p) && param.Get(p) != param.Default
}

// checkRivals refuses a rule that is given beside what it takes the place of.
func (p Point) checkRivals() error {
	for _, rule := range ruleNames {
		for _, name := range p.rivals(rule) {
			rival := "a " + rule
			if name == "cutoff" {
				rival += " that is a list, and not a formula"
			}
			if param, _ := Named(name); p.has(name) {
				return &input.Error{Field: name, Value: param.Get(p), Reason: "has no meaning with " + rival + ", which takes its place", Allowed: "one or the other"}
			}
		}
	}
	return nil
}

// Settle clears what a point inherited and has no use for. A parameter's rank is higher, the
// nearer to the nodes that it was given. Of a rule and its rival, the higher stays. Jitter
// goes if the traffic is not periodic, and either that or the class's name has the higher rank.
func (p *Point) Settle(rank func(name string) int) {
	drop := func(name string) {
		param, _ := Named(name)
		param.Copy(p, new(Point))
	}
	for _, rule := range ruleNames {
		for _, name := range p.rivals(rule) {
			if p.has(name) && rank(name) > rank(rule) {
				drop(rule)
			}
		}
		for _, name := range p.rivals(rule) {
			if rank(name) < rank(rule) {
				drop(name)
			}
		}
	}
	if p.Traffic != periodic && rank("jitter") < max(rank("traffic"), rank(NameKey)) {
		drop("jitter")
	}
}
