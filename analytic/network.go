package analytic

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
)

// Infinite is the Cutoff of exponential backoff, which has no last phase.
const Infinite = math.MaxInt

// Network is the paper's model. Buffers are unlimited, and there is no retry limit. A head-of-line packet starts in
// phase 0, and each collision moves it up one phase, as far as the cutoff. In phase i it is sent with probability Q^i
// in each slot.
type Network struct {
	Nodes  int     // n, from 1 to 10⁸
	Load   float64 // λ̂, arrivals per slot over all nodes, from 0 to Nodes
	Q      float64 // the backoff factor, between 0 and 1
	Cutoff int     // the last phase K: from 1, or Infinite
}

func (n Network) validate() error {
	network := model.Network{Nodes: n.Nodes, Load: n.Load, Q: n.Q, Cutoff: n.Cutoff}
	return model.Point{Network: network}.Validate()
}

func (n Network) nodeCount() float64 { return float64(n.Nodes) }

// nodeLoad returns λ, the arrivals per slot at one node.
func (n Network) nodeLoad() float64 { return n.Load / n.nodeCount() }
