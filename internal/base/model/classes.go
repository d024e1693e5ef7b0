package model

import (
	"slices"
	"strings"
	"unique"
)

// ClassSpec describes nodes that are alike, in a network that has other nodes too.
type ClassSpec struct {
	// Name has up to 32 letters, digits, spaces, - and _. A class without a name is called by its
	// number, from 1.
	Name string
	// Network describes these nodes alone. Access, Channels, ErrorRate, Capture, CaptureDB, Decode and Age
	// belong to the whole network, so a class must leave them at zero or repeat the network's values.
	Network
}

// WithClasses returns the network with up to 64 classes, in place of its own nodes. A field that a
// class leaves at zero is inherited from the network, unless the class has a rule or a protocol in its
// place, or has no use for it.
//
// The result's Nodes and Load are the sums over the classes, without the load of a saturated class.
// Its other fields about nodes are zero, and none of those fields may be changed afterwards.
// The result's Validate refuses a class that is not valid.
func (n Network) WithClasses(classes ...ClassSpec) Network {
	whole := Point{Network: n}
	if !n.Classes.IsEmpty() {
		// These are the sums over the old classes, which a new class must not inherit.
		whole.Nodes = 0
		whole.Load = 0
	}
	members := make([]Member, len(classes))
	for i, class := range classes {
		members[i] = Member{Name: class.Name, Point: whole.Inherit(Point{Network: class.Network})}
	}
	return whole.WithMembers(members).Network
}

// EachClass returns the classes of a valid network, with all that they inherit, or nil if it has none.
func (n Network) EachClass() (classes []ClassSpec) {
	for _, m := range (Point{Network: n}).Members() {
		classes = append(classes, ClassSpec{Name: m.Name, Network: m.Network})
	}
	return classes
}

// Classes is an immutable list of the classes of a network. The zero value is the empty list.
//
// A slice would keep a Network from being compared with ==. So the list is linked, and its
// links are interned: two lists are equal exactly when their classes are.
type Classes struct {
	first unique.Handle[classLink]
}

// classLink is one class of a list, and the classes that follow it.
type classLink struct {
	class ClassSpec
	text  string // the class as the --class flag takes it
	rest  Classes
}

// linkClasses joins classes into a list, in order.
func linkClasses(links []classLink) Classes {
	var list Classes
	for _, link := range slices.Backward(links) {
		link.rest = list
		list = Classes{unique.Make(link)}
	}
	return list
}

func (c Classes) links() []classLink {
	var links []classLink
	for !c.IsEmpty() {
		link := c.first.Value()
		links = append(links, link)
		c = link.rest
	}
	return links
}

// IsEmpty reports whether the list has no class, as in a network whose nodes are all alike.
func (c Classes) IsEmpty() bool { return c == Classes{} }

// Texts spells each class as the --class flag takes it, such as "name=alarms nodes=5 load=0.01".
func (c Classes) Texts() []string {
	var texts []string
	for _, link := range c.links() {
		texts = append(texts, link.text)
	}
	return texts
}

// String joins the texts of the classes with semicolons. The identity of a stored point
// includes this spelling, so it must not change.
func (c Classes) String() string { return strings.Join(c.Texts(), "; ") }

// MarshalText returns the spelling of [Classes.String].
func (c Classes) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads the spelling of [Classes.String].
func (c *Classes) UnmarshalText(text []byte) error {
	var links []classLink
	for line := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == ';' }) {
		member, err := readMember(line)
		if err != nil {
			return err
		}
		links = append(
			links,
			classLink{class: ClassSpec{Name: member.Name, Network: member.Network}, text: strings.TrimSpace(line)},
		)
	}
	*c = linkClasses(links)
	return nil
}
