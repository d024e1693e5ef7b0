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
)

// maxClaims bounds the checks at each point.
const maxClaims = 1000

var (
	claimKeys        = []string{"name", "source", "formula", "when", "margin", "expect"}
	errClaimBrackets = errors.New("begin each claim with [[claim]], in double brackets")
)

// Claim is a claim that a study file makes about its points.
type Claim struct {
	claim.Claim
	Line      int
	OwnMargin bool // the file gives the claim a margin
}

// claimTable is one [[claim]] of a document.
type claimTable struct {
	line  int
	words map[string]word
}

func isClaimKey(key string) bool { return normalize(key) == "claim" || normalize(key) == "claims" }

func (r *documentReader) openClaim() error {
	if len(r.document.claims) == maxClaims {
		return fmt.Errorf("too many claims (allowed: up to %d)", maxClaims)
	}
	r.document.claims = append(r.document.claims, claimTable{line: r.Line, words: map[string]word{}})
	return nil
}

// assignClaim takes a key of the last claim, or claim = [{…}, {…}].
func (r *documentReader) assignClaim(path []string, value *unstable.Node) error {
	if len(path) == 1 && value.Kind == unstable.Array {
		return r.assignTables(path, value, r.openClaim, errClaimBrackets)
	}
	claims := r.document.claims
	if len(path) != 2 || claims == nil {
		return errClaimBrackets
	}
	if key := normalize(path[1]); slices.Contains(topKeys(), key) {
		return fmt.Errorf("%s is for the whole study; put it above the first table", key)
	}
	key, err := recognise(path[1], claimKeys)
	if err != nil {
		return fmt.Errorf("in a claim: %w (a claim has %s)", err, strings.Join(claimKeys, ", "))
	}
	words := claims[len(claims)-1].words
	if earlier, isGiven := words[key]; isGiven {
		return givenTwiceError(key, earlier.line)
	}
	words[key], err = r.readWord(key, value)
	return err
}

// readNames decides what the names under [let] are to a claim. One that is the same at every point is a definition.
// Any other gets its value at each point, as does a constant of a protocol.
func (s *Study) readNames(d document) error {
	s.Names = d.varyingNames()
	drafts := d.drafts()
	for _, l := range d.letsOfPoints() {
		switch {
		case drafts != nil && isReplacedParam(l.name):
		case slices.Contains(s.Names, l.name):
			if err := l.checkName(); err != nil {
				return err
			}
		default:
			s.Definitions = append(s.Definitions, formula.Definition{Name: l.name, Text: l.values[0].text})
		}
	}
	for _, draft := range drafts {
		for _, name := range draft.OwnConstants() {
			if d.top.lets.find(name) == nil && !slices.Contains(s.Names, name) {
				s.Names = append(s.Names, name)
			}
		}
	}
	return nil
}

// readClaims parses the definitions and the claims, and has the study record whatever the claims name.
func (s *Study) readClaims(d document) error {
	if err := s.readNames(d); err != nil {
		return err
	}
	scope, err := claim.NewScope(s.Shared.Point().Kind(), s.classNames, s.Shared.SlotSeconds, s.Definitions, s.Names...)
	if mistake, isMistake := errors.AsType[*formula.Error](err); isMistake {
		return errorAt(d.top.lets.find(mistake.In).values[0].line, "%.40s: %w", mistake.In, err)
	}
	if err != nil {
		return err
	}
	for _, table := range d.claims {
		parsed, err := claim.Read(scope, table.text(), claim.DefaultMargin)
		if err != nil {
			return atLine(table.lineAtFault(err), err)
		}
		if slices.Contains(s.claimNames(), parsed.Name) {
			return errorAt(table.line, "two claims are called %.80q; give each a name of its own", parsed.Name)
		}
		_, hasMargin := table.words["margin"]
		s.Claims = append(s.Claims, Claim{Claim: parsed, Line: table.line, OwnMargin: hasMargin})
		s.Shared.Observe = parsed.Observing(s.Shared.Observe)
	}
	return nil
}

func (t claimTable) text() claim.Text {
	return claim.Text{
		Name:    t.words["name"].text,
		Source:  t.words["source"].text,
		Formula: t.words["formula"].text,
		When:    t.words["when"].text,
		Margin:  t.words["margin"].text,
		Expect:  t.words["expect"].text,
	}
}

// lineAtFault returns the line of the key that an error is about, or else the claim's first line.
func (t claimTable) lineAtFault(err error) int {
	if refusal, isAboutKey := errors.AsType[*claim.KeyError](err); isAboutKey {
		return cmp.Or(t.words[refusal.Key].line, t.line)
	}
	return t.line
}

func (s *Study) claimNames() []string {
	var names []string
	for _, c := range s.Claims {
		names = append(names, c.Name)
	}
	return names
}

// KeepClaims drops the claims that are not among some names, unless no name is given. It gives a
// margin to each equality that has none of its own.
func (s *Study) KeepClaims(names []string, margin float64) error {
	known := s.claimNames()
	if known == nil {
		const example = `formula = "success_prob = exp(-attempt_rate)"`
		return errors.New("it has no claim; add [[claim]] with a line such as " + example)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("no claim is called %.80q; the nearest is %q", name, input.Nearest(name, known))
		}
	}
	if len(names) > 0 {
		s.Claims = slices.DeleteFunc(s.Claims, func(c Claim) bool { return !slices.Contains(names, c.Name) })
	}
	for i, c := range s.Claims {
		if c.IsEquality() && !c.OwnMargin {
			s.Claims[i].Margin = margin
		}
	}
	return nil
}
