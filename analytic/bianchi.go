package analytic

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/root"
)

// WindowNetwork is saturated nodes on one channel, whose window doubles with each
// collision up to a cutoff, and which never drop a packet.
type WindowNetwork struct {
	Nodes  int // n, from 1 to 10⁸
	Window int // W, the window in phase 0, from 1 to 10⁹
	Cutoff int // the last phase K, or Infinite; 0 needs a window from 2
}

// WindowAnalysis is what Bianchi's model predicts.
type WindowAnalysis struct {
	SendProb      float64 // τ, the chance that a node sends in a slot
	CollisionProb float64 // c, the chance that an attempt collides
	SuccessProb   float64 // 1 − c
	AttemptRate   float64
	Throughput    float64
	// InRange means that the network is among those at which every value above was
	// measured to be within 5% of the protocol's.
	InRange bool
}

func (n WindowNetwork) validate() error {
	if n.Window == 0 {
		return &input.Error{Field: "window", Value: "0", Allowed: "from 1; Bianchi's model needs one"}
	}
	return model.Point{Network: model.Network{Nodes: n.Nodes, Q: 0.5, Cutoff: n.Cutoff, ContentionWindow: n.Window}}.Validate()
}

// Bianchi evaluates the model of G. Bianchi, "Performance Analysis of the IEEE 802.11
// Distributed Coordination Function", IEEE JSAC 18(3), 2000, equations (7) and (9), with
// every slot of one length. It takes c to be the same for every attempt, which is exact
// with cutoff 0.
func Bianchi(network WindowNetwork) (WindowAnalysis, error) {
	if err := network.validate(); err != nil {
		return WindowAnalysis{}, err
	}
	others := float64(network.Nodes - 1)
	// The attempts that each attempt meets, −ln(1−c), keep their digits as c nears 0 or 1.
	met := 0.0
	if others > 0 {
		met = root.Last(0, math.Inf(1), func(x float64) bool { return x <= -others*math.Log1p(-network.sendProb(-math.Expm1(-x))) })
	}
	a := WindowAnalysis{CollisionProb: -math.Expm1(-met), SuccessProb: math.Exp(-met)}
	if a.SendProb = network.sendProb(0); others > 0 {
		a.SendProb = -math.Expm1(-met / others)
	}
	a.AttemptRate = float64(network.Nodes) * a.SendProb
	a.Throughput, a.InRange = a.AttemptRate*a.SuccessProb, network.inRange(a.SuccessProb)
	return a, nil
}

func (n WindowNetwork) sendProb(collision float64) float64 {
	// 1 + 2c + … + (2c)^(K−1)
	doublings := float64(n.Cutoff)
	if excess := 2*collision - 1; excess != 0 && n.Cutoff > 0 {
		doublings = math.Expm1(float64(n.Cutoff)*math.Log1p(excess)) / excess
	}
	return 2 / (1 + float64(n.Window)*(1+collision*doublings))
}

// inRange encloses the errors seen in simulation; docs/verdicts.md says how to check it.
// Rarer successes are too few to count.
func (n WindowNetwork) inRange(success float64) bool {
	sharedFairly := n.Window >= 16 && n.Cutoff <= 14 || n.Window >= 8 && n.Cutoff <= 6
	return n.Nodes == 1 || n.Cutoff == 0 || sharedFairly && (n.Nodes >= 4 || n.Window >= 32) && success >= 0.01
}
