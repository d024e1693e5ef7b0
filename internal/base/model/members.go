package model

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
)

// MaxClasses is the most that a network may have.
const MaxClasses = 64

// NameKey is the key of a class's name.
const NameKey = "name"

// Member is one class of a point, as a point of its own with the network's shared parameters.
type Member struct {
	Name string
	Point
}

// Key returns a class's name as it stands before a metric or a parameter, as in alarms.mean_delay.
func Key(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == ' ' || r == '-' || r == '_' }), "_")
}

// Members returns the classes of a valid point, or nil if it has none.
func (p Point) Members() []Member {
	var members []Member
	for _, link := range p.Classes.links() {
		member := Member{Name: link.class.Name, Point: Point{Network: link.class.Network}}
		for i := range Params {
			if Params[i].Shared {
				Params[i].Copy(&member.Point, &p)
			}
		}
		// A starting backlog is as much as each class's buffers hold.
		member.Start.Backlog = min(p.Start.Backlog, cmp.Or(member.Buffer, MaxPackets))
		members = append(members, member)
	}
	return members
}

// OrSelf returns a point's classes, or the point as its one class.
func (p Point) OrSelf() []Member {
	if p.Classes.IsEmpty() {
		return []Member{{Point: p}}
	}
	return p.Members()
}

// Member returns the class that has a key.
func (p Point) Member(key string) (Member, bool) {
	for _, m := range p.Members() {
		if Key(m.Name) == key {
			return m, true
		}
	}
	return Member{}, false
}

// shared returns the point without the parameters of its nodes.
func (p Point) shared() (only Point) {
	for i := range Params {
		if Params[i].Shared {
			Params[i].Copy(&only, &p)
		}
	}
	return only
}

// WithMembers returns a point with the shared parameters of this one, and some classes.
// The result's Nodes and Load are the sums of the classes', and it has no other parameter of nodes.
func (p Point) WithMembers(members []Member) Point {
	joined := p.shared()
	links := make([]classLink, len(members))
	for i, m := range members {
		m.Name = cmp.Or(strings.Join(strings.Fields(m.Name), " "), strconv.Itoa(i+1))
		if m.Traffic == saturated {
			m.Load = 0
		}
		links[i] = m.linkWithin(joined)
		joined.Nodes += m.Nodes
		joined.Load += m.Load
	}
	joined.Classes = linkClasses(links)
	joined.Load = show.Round(joined.Load, 12)
	return joined
}

// linkWithin returns what a class adds to the shared parameters of its network.
func (m Member) linkWithin(whole Point) classLink {
	var own Point
	words := []string{NameKey + "=" + m.Name}
	for _, param := range Params {
		if !m.statesWithin(param, whole) {
			continue
		}
		text := param.Get(m.Point)
		words = append(words, param.Name+"="+text)
		// Reading the text gives each value one representation, so that equal classes compare
		// equal. A value that is out of range is kept as it came, for Validate to refuse.
		if param.Set(&own, text) != nil {
			param.Copy(&own, &m.Point)
		}
	}
	return classLink{class: ClassSpec{m.Name, own.Network}, text: strings.Join(words, " ")}
}

// statesWithin reports whether a class has a value of its own for a parameter. A shared
// parameter counts only if it contradicts the whole network's, which Validate then refuses.
func (m Member) statesWithin(param Param, whole Point) bool {
	if param.Shared {
		return m.has(param.Name) && param.Takes != State && param.Get(m.Point) != param.Get(whole)
	}
	isRequiredZero := param.IsFor(whole.Kind()) && param.Required(m.Point) && param.Get(m.Point) == "0"
	return m.has(param.Name) || isRequiredZero
}

// Inherit returns a class with the point's value for each parameter that it leaves at zero.
func (p Point) Inherit(class Point) Point {
	own := class
	for i := range Params {
		if Params[i].value.isZero(&own) {
			Params[i].Copy(&class, &p)
		}
	}
	class.Settle(func(name string) int {
		if param, known := Named(name); known && param.value.isZero(&own) {
			return 0
		}
		return 1
	})
	return class
}

var keyedWord = regexp.MustCompile(`(?:^|\s)(\pL[\w-]+|[qQ])=`)

// SplitClass takes apart one class's text, such as "name=alarms nodes=200 q=0.5".
func SplitClass(text string) (pairs [][2]string, err error) {
	at := keyedWord.FindAllStringSubmatchIndex(text, -1)
	if at == nil || strings.TrimSpace(text[:at[0][0]]) != "" {
		return nil, &input.Error{Field: "class", Value: strconv.Quote(text), Reason: "not a list of keys with their values", Allowed: "such as 'name=alarms nodes=200 load=0.01'"}
	}
	for i, key := range at {
		end := len(text)
		if i+1 < len(at) {
			end = at[i+1][0]
		}
		pairs = append(pairs, [2]string{text[key[2]:key[3]], strings.TrimSpace(text[key[1]:end])})
	}
	return pairs, nil
}

func readMember(text string) (m Member, err error) {
	pairs, err := SplitClass(text)
	for _, pair := range pairs {
		switch param, known := Named(pair[0]); {
		case pair[0] == NameKey:
			m.Name = pair[1]
		case !known || param.Shared || param.Name == PerNode.Name:
			return m, m.Blame(NotInClass(pair[0], pair[1]))
		default:
			if err := param.Set(&m.Point, pair[1]); err != nil {
				return m, m.Blame(err)
			}
		}
	}
	return m, err
}

// NotInClass refuses what only a whole network has.
func NotInClass(field, value string) *input.Error {
	return &input.Error{Field: field, Value: value, Reason: "is the whole network's, so no class has its own", Allowed: "outside the classes"}
}

// Blame names the class in a refusal.
func (m Member) Blame(err error) error {
	if refusal, ok := errors.AsType[*input.Error](err); ok && m.Name != "" {
		reason := fmt.Sprintf("%s %s: %s", refusal.Field, refusal.Value, cmp.Or(refusal.Reason, "out of range"))
		return &input.Error{Field: "class", Value: strconv.Quote(m.Name), Reason: reason, Allowed: refusal.Allowed}
	}
	return err
}

var className = regexp.MustCompile(`^[\pL\d][\pL\pM\d _-]{0,31}$`)

// CheckName refuses a name that could not stand before a metric, or that an earlier class has.
func CheckName(name string, earlier []string) error {
	refusal := &input.Error{Field: "class", Value: fmt.Sprintf("%.40q", name), Allowed: "a name of its own, of up to 32 letters, digits, spaces, - and _"}
	switch {
	case len(earlier) == MaxClasses:
		refusal.Reason, refusal.Allowed = "is one class too many", fmt.Sprint("up to ", MaxClasses)
	case !className.MatchString(name):
		refusal.Reason = "cannot be a name"
	case slices.ContainsFunc(earlier, func(other string) bool { return Key(other) == Key(name) }):
		refusal.Reason = "two classes have that name"
	default:
		return nil
	}
	return refusal
}

// checkNoneIsShared refuses a class that has its own value of one of the whole network's parameters.
func (c Classes) checkNoneIsShared() error {
	for _, link := range c.links() {
		member := Member{Name: link.class.Name, Point: Point{Network: link.class.Network}}
		for _, param := range Params {
			if param.Shared && member.has(param.Name) {
				return member.Blame(NotInClass(param.Name, param.Get(member.Point)))
			}
		}
	}
	return nil
}

func (p Point) validateMembers() error {
	members := p.Members()
	err := p.Classes.checkNoneIsShared()
	var names []string
	for _, m := range members {
		err = cmp.Or(err, CheckName(m.Name, names), m.Blame(m.Validate()))
		names = append(names, m.Name)
	}
	if err != nil {
		return err
	}
	want := p.WithMembers(members)
	for _, param := range Params {
		if param.Get(p) != param.Get(want) {
			return &input.Error{Field: param.Name, Value: param.Get(p), Reason: "was set after the classes, which have their own", Allowed: "in each class, or before WithClasses"}
		}
	}
	if p.Nodes > MaxNodes {
		return &input.Error{Field: "nodes", Value: strconv.Itoa(p.Nodes), Reason: "too many in all the classes", Allowed: "up to 1e8"}
	}
	return nil
}

// Changed returns a point with the same change to each of its classes, or to itself.
func (p Point) Changed(change func(*Point)) Point {
	members := p.OrSelf()
	for i := range members {
		change(&members[i].Point)
	}
	if p.Classes.IsEmpty() {
		return members[0].Point
	}
	return p.WithMembers(members)
}

// Walkable returns the nearest point whose time to collapse can be found: its timers give way to random
// traffic, and a cutoff that no packet reaches to the deepest that one does.
func (p Point) Walkable() Point {
	return p.Changed(func(class *Point) {
		if class.Traffic == periodic {
			class.Traffic, class.Jitter = "", 0
		}
		if class.Cutoff == Infinite && class.MaxAttempts > 0 {
			class.Cutoff = max(1, class.MaxAttempts-1)
		}
	})
}
