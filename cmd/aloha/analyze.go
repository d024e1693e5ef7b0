package main

import (
	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/internal/predict"
	"github.com/alohabench/alohabench/internal/show"
)

func newAnalyze(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "analyze --nodes N --load L --q Q --cutoff K",
		Short: "Print the paper's predictions and the refined model's, without simulating",
		Example: `  aloha analyze --nodes 50 --load 0.3 --q 0.02 --cutoff 1
  aloha analyze --nodes 1e5 --load 0.3 --q 0.5 --cutoff inf --format json`,
		Args: cobra.NoArgs,
	}
	flags := addRequestFlags(command, param.Network)
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		request, err := flags.read()
		if err != nil {
			return err
		}
		prediction, err := predict.For(request.Network)
		if err != nil {
			return err
		}
		return c.print(newAnalysis(request.Network, prediction))
	}
	return command
}

type analyzeResult struct {
	header
	Config              networkJSON      `json:"config"`
	PL                  show.Number      `json:"p_l"`
	PS                  show.Number      `json:"p_s"`
	PA                  show.Number      `json:"p_a"`
	OfferedLoad         show.Number      `json:"offered_load"`
	QL                  show.Number      `json:"q_l"`
	QU                  show.Number      `json:"q_u"`
	QUStar              show.Number      `json:"q_u_star"`
	MaxStableThroughput show.Number      `json:"max_stable_throughput"`
	Throughput          show.Number      `json:"throughput"`
	Region              *analytic.Region `json:"region"`
	RecoveryBound       show.Number      `json:"recovery_bound"`
	SaturatedThroughput show.Number      `json:"saturated_throughput"`

	Refined map[string]show.Number `json:"refined"`

	label      string
	prediction predict.Prediction
}

func newAnalysis(network fastsim.Network, p predict.Prediction) analyzeResult {
	a := p.Paper
	result := analyzeResult{
		header: newHeader(p.Warnings), Config: newNetwork(network),
		PL: show.Number(a.PL), PS: show.Number(a.PS), PA: show.Number(a.PA), OfferedLoad: show.Number(a.OfferedLoad),
		QL: show.Number(a.QL), QU: show.Number(a.QU), QUStar: show.Number(a.QUStar),
		MaxStableThroughput: show.Number(a.MaxStableThroughput), Throughput: show.Number(a.Throughput),
		Region:        nullUnless(a.Region != "", a.Region),
		RecoveryBound: show.Number(p.RecoveryBound), SaturatedThroughput: show.Number(p.SaturatedThroughput),
		Refined: map[string]show.Number{}, label: label.Point(fastsim.Config{Network: network}), prediction: p,
	}
	for _, v := range p.ByRefined() {
		result.Refined[v.Metric] = show.Number(v.Value)
	}
	return result
}

func (a analyzeResult) writeText(p *page) {
	p.line("%s", a.label)
	if a.Region == nil {
		p.line("No formula covers this network. Use aloha simulate.")
		return
	}
	p.line("By the paper, q is in the %s region.\n", *a.Region)
	p.row("p_l", a.PL.String(), "desired stable point (9)")
	p.row("p_s", a.PS.String(), "unstable equilibrium (9)")
	p.row("p_a", a.PA.String(), "undesired stable point (65)")
	p.row("offered_load", a.OfferedLoad.String(), "ρ at p_l (6)")
	p.row("q_l", a.QL.String(), "lower bound (26)")
	p.row("q_u", a.QU.String(), "upper bound, absolute (20)")
	p.row("q_u_star", a.QUStar.String(), "upper bound, asymptotic (43)")
	p.row("max_stable_throughput", a.MaxStableThroughput.String(), "Lemma 2")
	p.row("throughput", a.Throughput.String(), "(81)")
	p.row("recovery_bound", a.RecoveryBound.String(), "exact: a deep backlog drains only below this q")
	p.row("saturated_throughput", a.SaturatedThroughput.String(), "exact: what a backlogged network carries")
	p.line("")
	p.row("prediction", "paper", "refined")
	for _, v := range a.prediction.ByRefined() {
		p.row(v.Metric, show.Value(a.prediction.ByPaper().Of(v.Metric)), show.Value(v.Value))
	}
}
