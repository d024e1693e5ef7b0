// Package predict gathers what theory says of a simulated network, and says
// where theory is silent or not to be trusted.
package predict

import (
	"errors"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
)

// NotCovered is why the paper has no prediction for a network that is not its model.
const NotCovered = "The paper's formulas assume slots, one class with random traffic, one channel with no errors or capture, q0 = 1, unlimited buffers, and no rule, window, wait or retry limit, so they do not cover this network."

// Prediction holds NaN wherever theory gives no value.
type Prediction struct {
	Paper               analytic.Analysis
	Refined             analytic.Refined
	RecoveryBound       float64
	SaturatedThroughput float64
	Bianchi             *analytic.WindowAnalysis  // of the saturated network; nil unless that model covers it
	Sensing             *analytic.SensingAnalysis // likewise
	Abramson            *PureAloha                // nil unless that formula covers it
	Recovers            *bool                     // nil unless a formula gives it
	Warnings            []string                  // sentences that explain each NaN and each doubt
}

// Model returns the paper's view of a network.
func Model(n fastsim.Network) analytic.Network {
	return analytic.Network{Nodes: n.Nodes, Load: n.Load, Q: n.Q, Cutoff: n.Cutoff}
}

func unknown() Prediction {
	none := math.NaN()
	return Prediction{
		Paper: analytic.Analysis{
			PL: none, PS: none, AttemptRate: none, OfferedLoad: none, QL: none, QU: none, QUStar: none,
			PA: none, MaxStableThroughput: none, Throughput: none,
		},
		Refined:       analytic.Refined{SuccessProb: none, AttemptRate: none, BusyFraction: none, MeanBacklog: none, MeanDelay: none},
		RecoveryBound: none, SaturatedThroughput: none,
	}
}

// For predicts a network.
func For(network fastsim.Network) (Prediction, error) {
	p, err := unknown(), network.Validate()
	if err != nil {
		return p, err
	}
	p.SaturatedThroughput, p.Recovers = Saturated(network)
	if !network.IsPaperModel() {
		p.Warnings, p.Bianchi, p.Sensing, p.Abramson = []string{NotCovered}, Bianchi(network), Sensing(network), Abramson(network)
		return p, nil
	}
	if p.Paper, err = analytic.Analyze(Model(network)); err != nil {
		return p, err
	}
	p.explainPaper(network)
	return p, errors.Join(p.addRecovery(network), p.addRefined(network))
}

func (p *Prediction) warn(sentence string) { p.Warnings = append(p.Warnings, sentence) }

func (p *Prediction) explainPaper(network fastsim.Network) {
	switch {
	case math.IsNaN(p.Paper.PL):
		p.warn("Above a load of 1/e the paper has no stable point, so p_l, p_s, offered_load, q_l, q_u and q_u_star are undefined.")
	case network.Load == 0:
		p.warn("With no load, q_u and q_u_star are infinite.")
	case math.IsInf(p.Paper.OfferedLoad, 1):
		p.warn("offered_load is infinite, or too large to represent: with p_L + q ≤ 1 the mean service time diverges as the cutoff grows.")
	}
}

func (p *Prediction) addRecovery(network fastsim.Network) error {
	if network.Cutoff != 1 {
		p.warn("recovery_bound and saturated_throughput have a closed form only for cutoff 1; aloha simulate tests recovery instead.")
		return nil
	}
	saturation, err := analytic.Saturate(Model(network))
	if err != nil {
		return err
	}
	p.RecoveryBound = saturation.RecoveryBound
	switch {
	case math.IsNaN(p.RecoveryBound):
		p.warn("There is no recovery_bound: with cutoff 1, no q carries this load from a deep backlog.")
	case !*p.Recovers:
		p.warn(fmt.Sprintf("q is above the recovery bound of %.4g: from a deep backlog the network carries only %.3g and never recovers.",
			p.RecoveryBound, saturation.Throughput))
	}
	return nil
}

func (p *Prediction) addRefined(network fastsim.Network) error {
	refined, err := analytic.Refine(Model(network))
	if errors.Is(err, analytic.ErrNoSolution) {
		p.warn("There are no refined values: " + err.Error() + ".")
		return nil
	}
	p.Refined = refined
	if !refined.InRange {
		p.warn("The refined model is outside its range of validity, and its delay in particular may be far off.")
	}
	return err
}

// ForAnyQ predicts what does not depend on q: the stable points and the bounds.
func ForAnyQ(network fastsim.Network) (Prediction, error) {
	network.Q = 0.5
	all, err := For(network)
	p := unknown()
	if err != nil || !network.IsPaperModel() {
		p.Warnings = all.Warnings
		return p, err
	}
	a := &p.Paper
	a.PL, a.PS, a.AttemptRate, a.MaxStableThroughput = all.Paper.PL, all.Paper.PS, all.Paper.AttemptRate, all.Paper.MaxStableThroughput
	a.QL, a.QU, a.QUStar, p.RecoveryBound = all.Paper.QL, all.Paper.QU, all.Paper.QUStar, all.RecoveryBound
	p.explainPaper(network)
	p.warn("The other predictions depend on q.")
	return p, nil
}
