package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
)

// maxClaims bounds the checks at each point.
const maxClaims = 1000

var claimKeys = []string{"name", "source", "formula", "when", "margin", "expect"}

// claimTable is one [[claim]].
type claimTable struct {
	line  int
	words map[string]word
}

// definition is one key of [let].
type definition struct {
	name string
	word
}

func isClaim(key string) bool { return normalize(key) == "claim" || normalize(key) == "claims" }

func isLet(key string) bool { return normalize(key) == "let" }

func (r *reader) openClaim() error {
	if len(r.claims) == maxClaims {
		return errors.New("too many claims (allowed: up to 1000)")
	}
	r.claims = append(r.claims, claimTable{r.line, map[string]word{}})
	return nil
}

// assignClaim takes a key of the last claim, or claim = [{…}, {…}].
func (r *reader) assignClaim(path []string, node *unstable.Node) (err error) {
	refusal := errors.New("begin each claim with [[claim]], in double brackets")
	if len(path) == 1 && node.Kind == unstable.Array {
		for item := node.Children(); err == nil && item.Next(); {
			if item.Node().Kind != unstable.InlineTable {
				return refusal
			}
			err = r.openClaim()
			for field := item.Node().Children(); err == nil && field.Next(); {
				err = r.assignClaim(append(path[:1:1], r.path(field.Node())...), field.Node().Value())
			}
		}
		return err
	} else if len(path) != 2 || r.claims == nil {
		return refusal
	}
	key, err := known(path[1], claimKeys)
	if slices.Contains(knownKeys(false), normalize(path[1])) {
		return fmt.Errorf("%s is for the whole study; put it above the first table", normalize(path[1]))
	} else if err != nil {
		return fmt.Errorf("in a claim: %w (a claim has %s)", err, strings.Join(claimKeys, ", "))
	}
	words := r.claims[len(r.claims)-1].words
	if earlier, given := words[key]; given {
		return fmt.Errorf("%s is already given on line %d", key, earlier.line)
	}
	words[key], err = r.word(key, node)
	return err
}

// assignLet takes a definition, or let = {…}.
func (r *reader) assignLet(path []string, node *unstable.Node) (err error) {
	if len(path) == 1 && node.Kind == unstable.InlineTable {
		for field := node.Children(); err == nil && field.Next(); {
			err = r.assignLet(append(path[:1:1], r.path(field.Node())...), field.Node().Value())
		}
		return err
	} else if len(path) != 2 {
		return errors.New(`definitions go below [let], each as name = "formula"`)
	}
	text, err := r.word(path[1], node)
	r.lets = append(r.lets, definition{path[1], text})
	return err
}

// readClaims also has the study observe whatever they name.
func (s *Study) readClaims(d document) (line int, err error) {
	for _, let := range d.lets {
		s.Definitions = append(s.Definitions, formula.Definition{Name: let.name, Text: let.text})
	}
	scope, err := claim.NewScope(s.Shared.Point().Kind(), s.classes, s.Shared.SlotSeconds, s.Definitions)
	if refusal, ok := errors.AsType[*formula.Error](err); ok {
		for _, let := range d.lets {
			if let.name == refusal.In {
				line = let.line
			}
		}
		return line, fmt.Errorf("%.40s: %w", refusal.In, err)
	}
	for _, table := range d.claims {
		w := table.words
		c, err := claim.Read(scope, claim.Text{
			Name: w["name"].text, Source: w["source"].text, Formula: w["formula"].text, When: w["when"].text, Margin: w["margin"].text, Expect: w["expect"].text,
		}, claim.DefaultMargin)
		if refusal, ok := errors.AsType[*claim.KeyError](err); ok {
			return cmp.Or(w[refusal.Key].line, table.line), err
		} else if slices.ContainsFunc(s.Claims, func(other Claim) bool { return other.Name == c.Name }) {
			return table.line, fmt.Errorf("two claims are called %.80q; give each a name of its own", c.Name)
		}
		s.Claims = append(s.Claims, Claim{c, table.line, w["margin"].line > 0})
		s.Shared.Observe = c.Observing(s.Shared.Observe)
	}
	return 0, nil
}

// Claim is one of a study's.
type Claim struct {
	claim.Claim
	Line      int
	OwnMargin bool
}

// KeepClaims drops all but those of some names, if there are any names. An equality that has no
// margin of its own is given one.
func (s *Study) KeepClaims(names []string, margin float64) error {
	var all []string
	for i, c := range s.Claims {
		if all = append(all, c.Name); !c.OwnMargin && c.IsEquality() {
			s.Claims[i].Margin = margin
		}
	}
	if all == nil {
		return errors.New(`it has no claim; add [[claim]] with a line such as formula = "success_prob = exp(-attempt_rate)"`)
	}
	for _, name := range names {
		if !slices.Contains(all, name) {
			return fmt.Errorf("no claim is called %.80q; the nearest is %q", name, input.Nearest(name, all))
		}
	}
	s.Claims = slices.DeleteFunc(s.Claims, func(c Claim) bool { return len(names) > 0 && !slices.Contains(names, c.Name) })
	return nil
}

// Change alters a setting that all points share.
func (s *Study) Change(change func(*param.Request)) {
	change(&s.Shared)
	for i := range s.grids {
		change(&s.grids[i].shared)
	}
}
