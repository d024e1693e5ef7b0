package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/label"
	"github.com/alohabench/alohabench/internal/show"
	"github.com/alohabench/alohabench/verify/estimate"
)

func newSimulate(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "simulate --nodes N --load L --q Q --cutoff K",
		Short: "Simulate one network, with 95% confidence intervals",
		Long: `Simulate one network, and print each metric with its 95% confidence interval.

A pilot run chooses whichever of --warmup and --slots is not given, within --budget.
If the network has not reached a steady state, the output says so, and which way.`,
		Example: `  aloha simulate --nodes 50 --load 0.3 --q 1/50 --cutoff 1 --delays
  aloha simulate --nodes 50 --load 0.3 --q 0.035 --cutoff 1 --start backlog:100
  aloha simulate --nodes 20 --load 0.4 --q 0.5 --cutoff inf --buffer 8 --retry-limit 6 --format json`,
		Args: cobra.NoArgs,
	}
	flags := addRequestFlags(command, param.Point, param.Settings...)
	delays := command.Flags().Bool("delays", false, "also measure the 50th, 90th and 99th percentiles of delay")
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		var optional []string
		if strings.EqualFold(flagText(command, "start"), "saturated") {
			optional = []string{"load"}
		}
		request, err := flags.read(optional...)
		if err != nil {
			return err
		}
		request.Observe.Delays, request.Progress = *delays, c.progress("slots")
		result, err := estimate.Simulate(command.Context(), request.Config, request.Options)
		if err != nil {
			return err
		}
		return c.print(simulateResult{newHeader(result.Warnings), newRun(result)})
	}
	return command
}

type simulateResult struct {
	header
	runJSON
}

// networkJSON holds an unlimited cutoff, buffer or retry limit as null.
type networkJSON struct {
	Nodes      int     `json:"nodes"`
	Load       float64 `json:"load"`
	Q          float64 `json:"q"`
	Cutoff     *int    `json:"cutoff"`
	Q0         float64 `json:"q0"`
	Buffer     *int    `json:"buffer"`
	RetryLimit *int    `json:"retry_limit"`
}

// nullUnless returns a value that JSON holds as null if it is not present.
func nullUnless[T any](present bool, value T) *T {
	if !present {
		return nil
	}
	return &value
}

func newNetwork(n fastsim.Network) networkJSON {
	return networkJSON{
		n.Nodes, n.Load, n.Q, nullUnless(n.Cutoff != fastsim.Infinite, n.Cutoff), cmp.Or(n.Q0, 1),
		nullUnless(n.Buffer > 0, n.Buffer), nullUnless(n.MaxAttempts > 0, n.MaxAttempts-1),
	}
}

type configJSON struct {
	networkJSON
	Start         string `json:"start"`
	Warmup        int64  `json:"warmup"`
	Slots         int64  `json:"slots"`
	Replications  int    `json:"replications"`
	Seed          uint64 `json:"seed"`
	EngineVersion int    `json:"engine_version"`
}

type metricJSON struct {
	Mean       show.Number `json:"mean"`
	StdErr     show.Number `json:"stderr"`
	Low        show.Number `json:"low"`
	High       show.Number `json:"high"`
	Drifts     bool        `json:"drifts"`
	Unreliable bool        `json:"unreliable"`
}

type runJSON struct {
	Config        configJSON                     `json:"config"`
	Stationary    *bool                          `json:"stationary"`
	State         estimate.State                 `json:"state"`
	BacklogGrowth show.Number                    `json:"backlog_growth"`
	Metrics       map[estimate.Metric]metricJSON `json:"metrics"`

	label string
}

func newRun(r estimate.Summary) runJSON {
	c := r.Config
	run := runJSON{
		Config:     configJSON{newNetwork(c.Network), c.Start.String(), c.Warmup, c.Slots, r.Replications, c.Seed, fastsim.EngineVersion},
		Stationary: nullUnless(r.State != estimate.Unjudged, r.State == estimate.Stationary),
		State:      r.State, BacklogGrowth: show.Number(r.Growth), Metrics: map[estimate.Metric]metricJSON{}, label: label.Point(c),
	}
	for metric := range r.Metrics {
		if i, err := r.Metric(metric); err == nil {
			run.Metrics[metric] = metricJSON{show.Number(i.Mean), show.Number(i.StdErr), show.Number(i.Low), show.Number(i.High), i.Drifts, i.Unreliable}
		}
	}
	return run
}

func (r runJSON) writeText(p *page) {
	p.line("%s", r.label)
	p.line("%d × (%s warm-up + %s measured slots), seed %d", r.Config.Replications, show.Count(r.Config.Warmup), show.Count(r.Config.Slots), r.Config.Seed)
	p.line("%s\n", map[estimate.State]string{
		estimate.Stationary: "Stationary.",
		estimate.Settling:   "NOT STATIONARY: still settling.",
		estimate.Growing:    "NOT STATIONARY: the backlog is growing at " + r.BacklogGrowth.String() + " packets a slot.",
		estimate.Split:      "NOT STATIONARY: some replications collapsed and others did not.",
		estimate.Unbounded:  "NOT STATIONARY: backlog and delay have no finite steady-state mean.",
		estimate.Unjudged:   "Too little data to judge whether it is stationary.",
	}[r.State])
	p.row("metric", "mean", "95% interval", "")
	for _, metric := range estimate.Metrics() {
		m, measured := r.Metrics[metric]
		if !measured {
			continue
		}
		var notes []string
		if m.Drifts {
			notes = append(notes, "no steady state")
		}
		if m.Unreliable {
			notes = append(notes, "unreliable interval")
		}
		p.row(string(metric), m.Mean.String(), show.Interval(float64(m.Low), float64(m.High)), strings.Join(notes, ", "))
	}
}
