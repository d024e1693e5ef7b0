package backoff

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// Protocol runs a protocol with a wait for the nodes of one class, and keeps each node's variables.
type Protocol struct {
	*protocol.Machine
	words       variate.Words
	variables   []float64 // those of node 0, then those of node 1, and so on
	firstValues []float64 // nil if they are random
	perNode     int       // how many variables a node has
}

// NewProtocol returns a protocol that has yet to be keyed, or nil unless the class has a protocol with a wait. The
// nodes have their first values, unless those are random.
func NewProtocol(class model.Class) *Protocol {
	if !class.HasWaitFormula() {
		return nil
	}
	p := &Protocol{perNode: len(class.Protocol.Variables)}
	p.Machine = class.Protocol.NewMachine(p.words.FillUniform)
	p.variables = make([]float64, class.Nodes*p.perNode)
	if class.Protocol.StartsAlike() {
		p.firstValues = make([]float64, p.perNode)
		p.Start(p.firstValues)
		p.StartNodes()
	}
	return p
}

// Rekey switches the protocol's draws to one of a seed's random streams.
func (p *Protocol) Rekey(seed uint64, stream int) {
	p.words.Rekey(seed, stream, variate.ForWaits)
	p.Machine.Rekey()
}

// Variables returns a node's variables themselves.
func (p *Protocol) Variables(node uint32) []float64 {
	return p.variables[int(node)*p.perNode:][:p.perNode]
}

// StartNodes gives the variables of every node their first values.
func (p *Protocol) StartNodes() {
	for from := 0; from < len(p.variables); from += p.perNode {
		if own := p.variables[from:][:p.perNode]; p.firstValues != nil {
			copy(own, p.firstValues)
		} else {
			p.Start(own)
		}
	}
}

// Forget gives one node's variables their first values, which must not be random.
func (p *Protocol) Forget(node uint32) { copy(p.Variables(node), p.firstValues) }

// Remembers reports whether a node's variables differ from their first values, which must not be random.
func (p *Protocol) Remembers(node uint32) bool {
	return !slices.Equal(p.Variables(node), p.firstValues)
}
