package main

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/render/wording"
)

func newAnalyze(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "analyze --nodes N --load L --cutoff K [--q Q]",
		Short: "Print what the formulas predict, without simulating",
		Long:  "Print the paper's predictions and the refined model's, and whether the network recovers where that is known exactly. Without --q, print the bounds on q.\n\nWith --window, print what Bianchi's model gives for the saturated network; --load may then be left out.",
		Example: `  aloha analyze --nodes 50 --load 0.3 --q 0.02 --cutoff 1
  aloha analyze --nodes 50 --load 0.3 --cutoff 1
  aloha analyze --nodes 1e5 --load 0.3 --q 0.5 --cutoff inf --format json
  aloha analyze --nodes 10 --window 32 --q 1/2 --cutoff 5`,
		Args: cobra.NoArgs,
	}
	flags := addRequestFlags(command, param.Network)
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		request, err := flags.read("q", "load")
		if err != nil {
			return err
		}
		saturated := request.Point().Model().IsSaturated()
		withoutLoad := saturated || !request.ByRate && !flags.given("load") && request.Classes.IsEmpty()
		switch {
		case withoutLoad && request.ContentionWindow == 0 && !saturated:
			return usageError("missing --load")
		case request.ContentionWindow > 0 && request.Q == 0 && request.Cutoff > 0 && request.MaxAttempts != 1:
			return usageError("missing --q; Bianchi's model is for --q 1/2")
		}
		forNetwork := predict.For
		if request.Q == 0 && request.Cutoff > 0 && request.SendRule+request.WindowRule == "" {
			forNetwork = predict.ForAnyQ
		}
		prediction, err := forNetwork(request.Network)
		if err != nil {
			return err
		}
		if withoutLoad {
			prediction.Recovers = nil
		}
		result := newAnalysis(request.Network, request.SlotTime, prediction)
		result.Origin, result.withoutLoad = flags.origin(request), withoutLoad
		verdict, _ := result.answer()
		result.Verdict = question.NullUnless(verdict != "", verdict)
		return c.print(result)
	}
	return command
}

type analyzeResult struct {
	question.Header
	Config              question.Config[struct{}] `json:"config"`
	PL                  show.Number               `json:"p_l"`
	PS                  show.Number               `json:"p_s"`
	PA                  show.Number               `json:"p_a"`
	OfferedLoad         show.Number               `json:"offered_load"`
	QL                  show.Number               `json:"q_l"`
	QU                  show.Number               `json:"q_u"`
	QUStar              show.Number               `json:"q_u_star"`
	MaxStableThroughput show.Number               `json:"max_stable_throughput"`
	Throughput          show.Number               `json:"throughput"`
	Region              *analytic.Region          `json:"region"`
	RecoveryBound       show.Number               `json:"recovery_bound"`
	SaturatedThroughput show.Number               `json:"saturated_throughput"`

	Verdict  *finding.Verdict `json:"verdict"`
	Recovers *bool            `json:"recovers"`
	Collapse *string          `json:"collapse_command"`
	State    *finding.State   `json:"state"`

	Refined        map[string]show.Number `json:"refined"`
	RefinedInRange *bool                  `json:"refined_in_range"`
	Bianchi        *bianchiJSON           `json:"bianchi"`
	Sensing        *sensingJSON           `json:"bianchi_sensing"`
	Abramson       *predict.PureAloha     `json:"abramson"`
	question.Origin

	withoutLoad bool
	network     fastsim.Network
	prediction  predict.Prediction
}

func newAnalysis(network fastsim.Network, slot time.Duration, p predict.Prediction) analyzeResult {
	a := p.Paper
	result := analyzeResult{
		Header: question.NewHeader(p.Warnings), Config: question.Config[struct{}]{Point: model.Point{Network: network}, Params: param.Network},
		PL: show.Number(a.PL), PS: show.Number(a.PS), PA: show.Number(a.PA), OfferedLoad: show.Number(a.OfferedLoad),
		QL: show.Number(a.QL), QU: show.Number(a.QU), QUStar: show.Number(a.QUStar),
		MaxStableThroughput: show.Number(a.MaxStableThroughput), Throughput: show.Number(a.Throughput),
		Region:        question.NullUnless(a.Region != "", a.Region),
		RecoveryBound: show.Number(p.RecoveryBound), SaturatedThroughput: show.Number(p.SaturatedThroughput),
		Refined: map[string]show.Number{}, network: network, prediction: p,
		Bianchi: newBianchi(p.Bianchi), Sensing: newSensing(p.Sensing), Abramson: p.Abramson, Recovers: p.Recovers, Collapse: question.CollapseCommand(network, slot, p.Recovers),
		RefinedInRange: question.NullUnless(!math.IsNaN(p.Refined.MeanDelay), p.Refined.InRange),
	}
	switch {
	case p.Recovers == nil:
	case *p.Recovers:
		result.State = new(finding.Stationary)
	case result.RefinedInRange != nil:
		result.State = new(finding.Metastable) // it has a working state too
	}
	for _, v := range p.ByRefined() {
		result.Refined[v.Metric] = show.Number(v.Value)
	}
	return result
}

func (a analyzeResult) writeText(p *terminal.Page) {
	p.MarkSaid(a.Warnings)
	verdict, said := a.answer()
	p.Say("%s", strings.TrimPrefix(wording.Word(verdict)+": "+said, ": "))
	p.Offer("For how long it lasts:", a.Collapse)
	p.Line("")
	defer p.Preset(a.Origin)
	p.Say("%s", model.Label(fastsim.Config{Network: a.network, Start: fastsim.Start{Saturated: a.withoutLoad && a.network.Traffic == "" && a.network.Classes.IsEmpty()}}))
	switch {
	case a.accessAnswer() != "":
		a.writeAccess(p)
		return
	case !a.network.IsPaperModel():
		a.writeBeyondPaper(p)
		return
	case a.withoutLoad:
		return // the paper's formulas all need one
	}
	if a.Region != nil {
		p.Say("By the paper, q is in the %s region.%s", *a.Region, a.overruled())
	}
	if a.QL > a.QUStar {
		p.Say("The paper's stable regions are empty here, as q_l is above both upper bounds.")
	}
	if math.IsNaN(float64(a.PL)) {
		p.Say("Above a load of 1/e the paper has no stable point, and so no bounds on q.")
	}
	for _, row := range []struct {
		name    string
		value   show.Number
		meaning string
	}{
		{"p_l", a.PL, "desired stable point (9)"},
		{"p_s", a.PS, "unstable equilibrium (9)"},
		{"p_a", a.PA, "undesired stable point (65)"},
		{"offered_load", a.OfferedLoad, "ρ at p_l (6); over 1 means overload"},
		{"q_l", a.QL, "lower bound (26)"},
		{"q_u", a.QU, "upper bound, absolute (20)"},
		{"q_u_star", a.QUStar, "upper bound, asymptotic (43)"},
		{"max_stable_throughput", a.MaxStableThroughput, "Lemma 2"},
		{"throughput", a.Throughput, "(81)"},
		{"recovery_bound", a.RecoveryBound, "exact: a backlog drains only below this q"},
		{"saturated_throughput", a.SaturatedThroughput, "exact: what a backlogged network carries"},
	} {
		if !math.IsNaN(float64(row.value)) {
			p.Row(row.name, row.value.String(), row.meaning)
		}
	}
	if a.Region != nil {
		a.writePredictions(p)
	}
}

// overruled says so if the paper's region and the exact rule disagree.
func (a analyzeResult) overruled() string {
	if a.Recovers == nil || *a.Recovers == (*a.Region != analytic.Unstable) {
		return ""
	}
	return " The exact result above overrules it."
}

// answer says what is known exactly: whether the network recovers. Where that is not the
// question, there is no verdict.
func (a analyzeResult) answer() (finding.Verdict, string) {
	carries := fmt.Sprintf("%s of a load of %v", show.Beside(float64(a.SaturatedThroughput), a.network.Load, 0), show.Number(a.network.Load))
	bound := ""
	if a.network.IsPaperModel() && a.network.Cutoff == 1 {
		bound = fmt.Sprintf(" Only a q below %s recovers from a deep backlog.", show.Value(float64(a.RecoveryBound)))
		if math.IsNaN(float64(a.RecoveryBound)) {
			bound = " No q recovers at this load."
		}
	}
	switch {
	case a.withoutLoad && !math.IsNaN(float64(a.SaturatedThroughput)):
		return "", fmt.Sprintf("Saturated, it carries exactly %s packets a slot.", show.Brief(float64(a.SaturatedThroughput)))
	case a.accessAnswer() != "":
		return "", a.accessAnswer()
	case a.Bianchi != nil && a.Recovers == nil:
		return a.bianchiAnswer()
	case a.withoutLoad && a.network.ContentionWindow == 0:
		return "", "No formula here gives what it carries when saturated; aloha simulate measures that."
	case a.network.Q == 0 && bound != "":
		if a.QU > a.RecoveryBound {
			bound += " The paper's q_u lies above that, and is not a safe limit."
		}
		return "", strings.TrimSpace(bound)
	case a.network.Q == 0 && a.network.IsPaperModel():
		return "", "These are the paper's bounds on q. They do not promise that a network recovers from a deep backlog; aloha tune finds a q that does."
	case a.Recovers == nil && a.network.Cutoff == fastsim.Infinite && a.network.MaxAttempts == 0:
		return finding.Uncertain, "no formula says whether it recovers from a deep backlog.\nWith an infinite cutoff the mean delay can be infinite; aloha simulate tells."
	case a.Recovers == nil:
		return finding.Uncertain, "no formula says whether it recovers from a deep backlog.\nThe paper's regions do not settle that; aloha simulate tests it."
	case *a.Recovers:
		return finding.Safe, fmt.Sprintf("it carries its load, and recovers from any backlog.\nWith a deep backlog it carries exactly %s, so the backlog drains.%s%s",
			strings.Replace(carries, " of ", ", against ", 1), bound, a.delay())
	}
	return finding.Unsafe, fmt.Sprintf("it never recovers from a deep backlog.\nWith one it carries only %s, so the backlog grows for ever.%s", carries, bound)
}

func (a analyzeResult) delay() string {
	delay := a.TimeText(a.prediction.Refined.MeanDelay)
	switch {
	case a.RefinedInRange == nil:
		return ""
	case *a.RefinedInRange:
		return fmt.Sprintf(" Its mean delay is about %s.", delay)
	}
	return fmt.Sprintf(" A model that is out of its range here puts the mean delay at %s.", delay)
}

func (a analyzeResult) writePredictions(p *terminal.Page) {
	p.Line("")
	caveat := ""
	switch {
	case a.RefinedInRange == nil:
		p.Say("The refined model has no solution here, so only a simulation gives the delay.")
	case *a.RefinedInRange:
		p.Say("The refined model is in its range, where it is within 5%% of simulation.")
	default:
		p.Say("The refined model is outside its range, and its delay may be far off.")
		caveat = "out of range"
	}
	if a.State != nil && *a.State == finding.Metastable {
		p.Say("Its values are for the working state, which lasts only until a backlog forms.")
		caveat = strings.TrimPrefix(caveat+", until it collapses", ", ")
	}
	p.Row("prediction", "paper", "refined", "")
	for _, v := range a.prediction.ByRefined() {
		if byPaper := a.prediction.ByPaper().Of(v.Metric); !math.IsNaN(byPaper) || !math.IsNaN(v.Value) {
			p.Row(v.Metric, show.Value(byPaper), show.Value(v.Value), caveat)
		}
	}
}
