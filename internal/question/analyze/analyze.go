package analyze

import (
	"time"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
)

// Request is a network to analyze. If its Q is 0 and its backoff needs one, the result has the
// bounds on q.
type Request struct {
	Network fastsim.Network
	// WithoutLoad says that no load was given, which asks what the network carries when it is saturated.
	WithoutLoad bool
	SlotTime    time.Duration // If this is set, an offered command keeps it.
	Origin      question.Origin
}

// Result has every prediction for a network. A number is NaN, and a pointer is nil, where no formula
// gives a value. Numbers in parentheses are those of the equations in Lee and Dai's paper.
type Result struct {
	question.Header
	Config question.Config[struct{}] `json:"config"`

	PL                  show.Number      `json:"p_l"`          // The desired stable point (9).
	PS                  show.Number      `json:"p_s"`          // The unstable equilibrium (9).
	PA                  show.Number      `json:"p_a"`          // The undesired stable point (65).
	OfferedLoad         show.Number      `json:"offered_load"` // Of one node's queue, at PL (6).
	QL                  show.Number      `json:"q_l"`          // The lower bound on q (26).
	QU                  show.Number      `json:"q_u"`          // The absolute upper bound on q (20).
	QUStar              show.Number      `json:"q_u_star"`     // The asymptotic upper bound on q (43).
	MaxStableThroughput show.Number      `json:"max_stable_throughput"`
	Throughput          show.Number      `json:"throughput"`
	Region              *analytic.Region `json:"region"`

	// These two are exact: a deep backlog drains only if q is below RecoveryBound, and the network
	// carries SaturatedThroughput packets a slot while it has such a backlog.
	RecoveryBound       show.Number `json:"recovery_bound"`
	SaturatedThroughput show.Number `json:"saturated_throughput"`

	Verdict         *finding.Verdict `json:"verdict"` // Nil if recovery is not the question.
	Recovers        *bool            `json:"recovers"`
	CollapseCommand *string          `json:"collapse_command"`
	State           *finding.State   `json:"state"`

	Refined        map[string]show.Number `json:"refined"` // The refined model's predictions, by metric.
	RefinedInRange *bool                  `json:"refined_in_range"`
	Bianchi        *Bianchi               `json:"bianchi"`
	Sensing        *BianchiSensing        `json:"bianchi_sensing"`
	Abramson       *predict.PureAloha     `json:"abramson"`
	question.Origin

	Conclusion  Conclusion         `json:"-"`
	Network     fastsim.Network    `json:"-"`
	WithoutLoad bool               `json:"-"` // No load was given, or the traffic is saturated.
	Prediction  predict.Prediction `json:"-"` // The predictions from which the other fields were made.
}

// Bianchi is what Bianchi's model gives for a saturated network. It has the fields of
// [analytic.WindowAnalysis], under the keys of a result's JSON.
type Bianchi struct {
	SendProb      float64 `json:"send_prob"`
	CollisionProb float64 `json:"collision_prob"`
	SuccessProb   float64 `json:"success_prob"`
	AttemptRate   float64 `json:"attempt_rate"`
	Throughput    float64 `json:"throughput"`
	InRange       bool    `json:"in_range"`
}

// BianchiSensing is what Bianchi's model gives for a saturated network that senses the channel.
type BianchiSensing struct {
	Bianchi
	// CorrectedThroughput allows for backoff counters that freeze while the channel is busy.
	CorrectedThroughput show.Number `json:"corrected_throughput"`
}

// Run evaluates every formula that covers the network.
func Run(request Request) (Result, error) {
	if err := request.checkComplete(); err != nil {
		return Result{}, err
	}
	prediction, err := request.predict()
	if err != nil {
		return Result{}, err
	}
	request.WithoutLoad = request.WithoutLoad || request.isSaturated()
	if request.WithoutLoad {
		prediction.Recovers = nil // Recovery means carrying more than the load, and there is no load.
	}
	return newResult(request, prediction), nil
}

func (r Request) isSaturated() bool { return model.OfNetwork(r.Network).IsSaturated() }

// checkComplete refuses a request that leaves out something without which no formula applies.
func (r Request) checkComplete() error {
	hasWindow := r.Network.Window() > 0
	backsOff := r.Network.Cutoff > 0 && r.Network.MaxAttempts != 1
	switch {
	case r.WithoutLoad && !hasWindow && !r.isSaturated():
		return question.UsageError("missing --load")
	case hasWindow && backsOff && r.Network.Q == 0:
		return question.UsageError("missing --q; Bianchi's model is for --q 1/2")
	}
	return nil
}

// predict returns the predictions for the network, or those that hold for any q if q was left out.
func (r Request) predict() (predict.Prediction, error) {
	hasRule := r.Network.SendRule != "" || r.Network.WindowRule != ""
	needsQ := r.Network.Cutoff > 0 && !hasRule
	if needsQ && r.Network.Q == 0 {
		return predict.ForAnyQ(r.Network)
	}
	return predict.For(r.Network)
}

func newResult(request Request, prediction predict.Prediction) Result {
	paper := prediction.Paper
	conclusion := conclude(request, prediction)
	result := Result{
		Header: question.NewHeader(prediction.Warnings),
		Config: question.Config[struct{}]{Point: model.Point{Network: request.Network}, Params: param.Network},

		PL:                  show.Number(paper.PL),
		PS:                  show.Number(paper.PS),
		PA:                  show.Number(paper.PA),
		OfferedLoad:         show.Number(paper.OfferedLoad),
		QL:                  show.Number(paper.QL),
		QU:                  show.Number(paper.QU),
		QUStar:              show.Number(paper.QUStar),
		MaxStableThroughput: show.Number(paper.MaxStableThroughput),
		Throughput:          show.Number(paper.Throughput),
		Region:              question.NullUnless(paper.Region != "", paper.Region),
		RecoveryBound:       show.Number(prediction.RecoveryBound),
		SaturatedThroughput: show.Number(prediction.SaturatedThroughput),

		Verdict:  conclusion.verdict(),
		Recovers: prediction.Recovers,
		CollapseCommand: question.CollapseCommand(
			request.Origin.Typed,
			request.Network,
			request.SlotTime,
			prediction.Recovers,
		),
		State: stateOf(request.Network, prediction),

		Refined:        map[string]show.Number{},
		RefinedInRange: question.NullUnless(hasWorkingState(prediction), prediction.Refined.InRange),
		Bianchi:        (*Bianchi)(prediction.Bianchi),
		Abramson:       prediction.Abramson,
		Origin:         request.Origin,

		Conclusion:  conclusion,
		Network:     request.Network,
		WithoutLoad: request.WithoutLoad,
		Prediction:  prediction,
	}
	for _, predicted := range prediction.ByRefined() {
		result.Refined[predicted.Metric] = show.Number(predicted.Value)
	}
	if sensing := prediction.Sensing; sensing != nil {
		result.Sensing = &BianchiSensing{
			Bianchi:             Bianchi(sensing.WindowAnalysis),
			CorrectedThroughput: show.Number(sensing.Corrected),
		}
	}
	return result
}

// PaperIsOverruled reports whether the paper's region for q disagrees with the exact rule of recovery.
func (r Result) PaperIsOverruled() bool {
	if r.Region == nil || r.Recovers == nil {
		return false
	}
	paperSaysStable := *r.Region != analytic.Unstable
	return paperSaysStable != *r.Recovers
}

// HasOwnRule reports whether some nodes send by a protocol, or repeat their packets. No formula is about those.
func (r Result) HasOwnRule() bool {
	sendsByOwnRule := func(class model.Class) bool { return class.HasProtocol() || class.Repeats > 0 }
	return model.OfNetwork(r.Network).AnyClass(sendsByOwnRule)
}
