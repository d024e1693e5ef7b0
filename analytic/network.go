package analytic

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// Infinite is the Cutoff of exponential backoff.
const Infinite = math.MaxInt

// Network is the paper's model: unlimited buffers, no retry limit, and a head
// packet in phase i sent with probability Q^i.
type Network struct {
	Nodes  int     // n, from 1 to 10⁸
	Load   float64 // λ̂, arrivals per slot over all nodes, from 0 to Nodes
	Q      float64 // the backoff factor, between 0 and 1
	Cutoff int     // the last phase K: from 1, or Infinite
}

func (n Network) validate() error {
	return model.Point{Network: model.Network{Nodes: n.Nodes, Load: n.Load, Q: n.Q, Cutoff: n.Cutoff}}.Validate()
}

func (n Network) size() float64 { return float64(n.Nodes) }

// rate returns λ, one node's arrivals per slot.
func (n Network) rate() float64 { return n.Load / n.size() }
