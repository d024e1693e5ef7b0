package fastsim

import "github.com/alohabench/alohabench/internal/base/model"

// Class is nodes that are alike, in a network that has others too.
type Class struct {
	// Name has up to 32 letters, digits, spaces, - and _. A class without one is called by its number, from 1.
	Name string
	// Network describes these nodes alone. Access, Channels, ErrorRate, Capture, CaptureDB and Decode are
	// the whole network's, and a class must leave them at zero or repeat them.
	Network
}

// WithClasses returns the network with up to 64 classes, in place of its own nodes. A field that a class
// leaves at zero is inherited, unless the class has a rule in its place or no use for it.
//
// The result's Nodes and Load are the classes' sums, without the load of a saturated one. Its
// other fields about nodes are zero, and none of them may be changed. Its Validate refuses an unsound class.
func (n Network) WithClasses(classes ...Class) Network {
	whole := Config{Network: n}.point()
	if n.Classes != "" {
		whole.Nodes, whole.Load = 0, 0 // they are sums, and nothing to inherit
	}
	members := make([]model.Member, len(classes))
	for i, class := range classes {
		members[i] = model.Member{Name: class.Name, Point: whole.Inherit(Config{Network: class.Network}.point())}
	}
	return Network(whole.WithMembers(members).Network)
}

// EachClass returns the classes of a valid network, with all that they inherit, or nil if it has none.
func (n Network) EachClass() (classes []Class) {
	for _, m := range (Config{Network: n}).point().Members() {
		classes = append(classes, Class{m.Name, Network(m.Network)})
	}
	return classes
}
