package predict

import (
	"errors"
	"fmt"
	"math"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// NotCovered is why the paper has no prediction for a network that is not its model.
const NotCovered = "The paper's formulas assume slots, one class with random traffic, " +
	"one channel with no errors or capture, q0 = 1, unlimited buffers, and no rule, window, wait or retry limit, " +
	"so they do not cover this network."

// WhyNotCovered says why the paper has no prediction for a network that is not its model.
func WhyNotCovered(network fastsim.Network) string {
	for _, class := range model.OfNetwork(network).AllClasses() {
		switch {
		case class.HasProtocol():
			return "No formula here is about protocol " + class.Protocol.Name +
				": the paper's, Bianchi's and Abramson's each assume a rule of their own for sending."
		case class.Repeats > 0:
			return "No formula here is about repeats: the paper's and Bianchi's assume feedback, " +
				"and Abramson's one attempt for each packet."
		}
	}
	return NotCovered
}

// Prediction is what theory says of one network. It holds NaN wherever theory gives no value.
type Prediction struct {
	Paper   analytic.Analysis
	Refined analytic.Refined
	// RecoveryBound is the largest q with which the network recovers from a deep backlog.
	RecoveryBound float64
	// SaturatedThroughput is in packets per slot, when no buffer ever empties.
	SaturatedThroughput float64

	// Each of these is nil unless its model covers the network. The first two describe it when saturated.
	Bianchi  *analytic.WindowAnalysis
	Sensing  *analytic.SensingAnalysis
	Abramson *PureAloha

	Recovers *bool    // whether the network recovers from a deep backlog; nil unless a formula gives that
	Warnings []string // sentences that explain each NaN and each doubt
}

// Model returns the four parameters of a network that the paper's formulas take.
func Model(network fastsim.Network) analytic.Network {
	return analytic.Network{Nodes: network.Nodes, Load: network.Load, Q: network.Q, Cutoff: network.Cutoff}
}

// For predicts a network. It is an error if the network is not valid.
func For(network fastsim.Network) (Prediction, error) {
	p := emptyPrediction()
	if err := network.Validate(); err != nil {
		return p, err
	}
	p.SaturatedThroughput, p.Recovers = Saturated(network)
	if !network.IsPaperModel() {
		p.warn(WhyNotCovered(network))
		p.Bianchi = Bianchi(network)
		p.Sensing = Sensing(network)
		p.Abramson = Abramson(network)
		return p, nil
	}

	var err error
	p.Paper, err = analytic.Analyze(Model(network))
	if err != nil {
		return p, err
	}
	p.explainPaper(network)
	if err := p.addRecoveryBound(network); err != nil {
		return p, err
	}
	err = p.addRefined(network)
	return p, err
}

// ForAnyQ predicts only what does not depend on the network's q: the stable points, and the bounds on q.
func ForAnyQ(network fastsim.Network) (Prediction, error) {
	network.Q = 0.5 // Any valid value would do.
	full, err := For(network)
	p := emptyPrediction()
	if err != nil || !network.IsPaperModel() {
		p.Warnings = full.Warnings
		return p, err
	}
	p.Paper.PL = full.Paper.PL
	p.Paper.PS = full.Paper.PS
	p.Paper.AttemptRate = full.Paper.AttemptRate
	p.Paper.MaxStableThroughput = full.Paper.MaxStableThroughput
	p.Paper.QL = full.Paper.QL
	p.Paper.QU = full.Paper.QU
	p.Paper.QUStar = full.Paper.QUStar
	p.RecoveryBound = full.RecoveryBound
	p.explainPaper(network)
	p.warn("The other predictions depend on q.")
	return p, nil
}

func emptyPrediction() Prediction {
	none := math.NaN()
	return Prediction{
		Paper: analytic.Analysis{
			PL: none, PS: none, AttemptRate: none, OfferedLoad: none, QL: none, QU: none, QUStar: none,
			PA: none, MaxStableThroughput: none, Throughput: none,
		},
		Refined: analytic.Refined{
			SuccessProb: none, AttemptRate: none, BusyFraction: none, MeanBacklog: none, MeanDelay: none,
		},
		RecoveryBound:       none,
		SaturatedThroughput: none,
	}
}

func (p *Prediction) warn(sentence string) { p.Warnings = append(p.Warnings, sentence) }

// explainPaper says why some of the paper's values are undefined or infinite, if any are.
func (p *Prediction) explainPaper(network fastsim.Network) {
	switch {
	case math.IsNaN(p.Paper.PL):
		p.warn("Above a load of 1/e the paper has no stable point, " +
			"so p_l, p_s, offered_load, q_l, q_u and q_u_star are undefined.")
	case network.Load == 0:
		p.warn("With no load, q_u and q_u_star are infinite.")
	case math.IsInf(p.Paper.OfferedLoad, 1):
		p.warn("offered_load is infinite, or too large to represent: " +
			"with p_L + q ≤ 1 the mean service time diverges as the cutoff grows.")
	}
}

func (p *Prediction) addRecoveryBound(network fastsim.Network) error {
	if network.Cutoff != 1 {
		p.warn("recovery_bound and saturated_throughput have a closed form only for cutoff 1; " +
			"aloha simulate tests recovery instead.")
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
		p.warn(fmt.Sprintf(
			"q is above the recovery bound of %.4g: "+
				"from a deep backlog the network carries only %.3g and never recovers.",
			p.RecoveryBound,
			saturation.Throughput,
		))
	}
	return nil
}

func (p *Prediction) addRefined(network fastsim.Network) error {
	refined, err := analytic.Refine(Model(network))
	if errors.Is(err, analytic.ErrNoSolution) {
		p.warn("There are no refined values: " + err.Error() + ".")
		return nil
	}
	if err != nil {
		return err
	}
	p.Refined = refined
	if !refined.InRange {
		p.warn("The refined model is outside its range of validity, and its delay in particular may be far off.")
	}
	return nil
}
