package model

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
)

// A rule takes the place of q, q0 and the window. This file says what happens when a point has both:
// if the user gave both in one place it is refused, and if one was only inherited it is dropped.

var ruleNames = []string{sendRuleName, windowRuleName}

// replacedBy returns the names of the parameters that one of the point's rules takes the place of.
// There are none if the point lacks that rule.
func (p Point) replacedBy(ruleName string) []string {
	own := parseRule(p.WindowRule)
	otherRule := sendRuleName
	if ruleName == sendRuleName {
		own = parseRule(p.SendRule)
		otherRule = windowRuleName
	}
	if own.spelling == "" {
		return nil
	}
	replaced := []string{"q", "q0", "window", otherRule}
	if own.list != nil {
		// The length of a list sets the cutoff.
		replaced = append(replaced, "cutoff")
	}
	return replaced
}

// checkReplacedByRules refuses a parameter that is given beside a rule which takes its place.
func (p Point) checkReplacedByRules() error {
	for _, ruleName := range ruleNames {
		for _, name := range p.replacedBy(ruleName) {
			if p.has(name) {
				return p.refusalBesideRule(name, ruleName)
			}
		}
	}
	return nil
}

func (p Point) refusalBesideRule(name, ruleName string) error {
	replacement := "a " + ruleName
	if name == "cutoff" {
		replacement += " that is a list, and not a formula"
	}
	param, _ := ParamNamed(name)
	return &input.Error{
		Field:   name,
		Value:   param.Get(p),
		Reason:  "has no meaning with " + replacement + ", which takes its place",
		Allowed: "one or the other",
	}
}

// DropUnusedInherited clears the parameters that a point has inherited and has no use for. The function gives
// each parameter's precedence, which is higher the nearer to the nodes the parameter was given: a
// class's own key beats a flag, which beats a preset.
//
// Of a rule and a parameter that it replaces, the one with the higher precedence stays. If they are
// equal both stay, and Validate refuses them. Jitter is dropped if the traffic is not periodic, and
// either the traffic or the class's name has a higher precedence than the jitter.
func (p *Point) DropUnusedInherited(precedence func(name string) int) {
	for _, ruleName := range ruleNames {
		beatsRule := func(name string) bool { return p.has(name) && precedence(name) > precedence(ruleName) }
		if slices.ContainsFunc(p.replacedBy(ruleName), beatsRule) {
			p.drop(ruleName)
		}
		for _, name := range p.replacedBy(ruleName) {
			if precedence(name) < precedence(ruleName) {
				p.drop(name)
			}
		}
	}
	jitterIsInherited := precedence("jitter") < max(precedence("traffic"), precedence(NameKey))
	if p.Traffic != periodicTraffic && jitterIsInherited {
		p.drop("jitter")
	}
}

func (p *Point) drop(name string) {
	param, _ := ParamNamed(name)
	param.Copy(p, new(Point))
}

// Inherit returns a class with the point's value for each parameter that the class leaves at zero,
// unless the class has no use for that value.
func (p Point) Inherit(class Point) Point {
	const inherited, own = 0, 1
	filled := class
	for i := range Params {
		if Params[i].value.isZero(&class) {
			Params[i].Copy(&filled, &p)
		}
	}
	filled.DropUnusedInherited(func(name string) int {
		param, known := ParamNamed(name)
		if known && param.value.isZero(&class) {
			return inherited
		}
		return own
	})
	return filled
}
