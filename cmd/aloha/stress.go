package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/stress"
	"github.com/alohabench/alohabench/internal/render/terminal"
)

func newStress(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:     "stress [--nodes N]",
		Short:   "Check a large network in four regimes, and print speed and memory",
		Long:    `Run a large network through four regimes. Check that packets are conserved, that the engine's invariants hold and that the results match exact or refined values, and print the speed and the peak memory. Workers are lowered to fit the memory, or GOMEMLIMIT.`,
		Example: "  aloha stress\n  aloha stress --nodes 1000",
		Args:    cobra.NoArgs,
	}
	nodes := slices.Clone(param.Network[:1])
	nodes[0].Default = "1e5"
	flags := addRequestFlags(command, nodes, param.Seed, param.Workers)
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) error {
		r, err := flags.read()
		if err != nil {
			return err
		}
		request := stress.Request{Nodes: r.Nodes, Workers: r.Workers, Seed: r.Seed, Memory: memlimit.Available(), Progress: c.progress("slots")}
		stressed, err := request.Run(command.Context())
		if err != nil {
			return err
		}
		result := stressResult{Header: question.NewHeader(stressed.Warnings), Passed: true, Nodes: r.Nodes, Workers: stressed.Workers, PeakMemory: stressed.PeakMemory}
		for _, o := range stressed.Outcomes {
			result.Passed = result.Passed && o.Passed()
			result.Scenarios = append(result.Scenarios, scenarioJSON{
				o.Name, model.Label(o.Config), o.Metric, o.Source, show.Number(o.Expected), show.Number(o.Measured), o.Tolerance,
				o.Conserved, o.Passed(), show.Number(o.SlotsPerSecond),
			})
		}
		if err := c.print(result); err != nil || result.Passed {
			return err
		}
		return errors.New("the stress run failed")
	}
	return command
}

type scenarioJSON struct {
	Name           string         `json:"name"`
	Point          string         `json:"point"`
	Metric         measure.Metric `json:"metric"`
	Source         string         `json:"source"`
	Expected       show.Number    `json:"expected"`
	Measured       show.Number    `json:"measured"`
	Tolerance      float64        `json:"tolerance"`
	Conserved      bool           `json:"conserved"`
	Passed         bool           `json:"passed"`
	SlotsPerSecond show.Number    `json:"slots_per_second"`
}

type stressResult struct {
	question.Header
	Passed     bool           `json:"passed"`
	Nodes      int            `json:"nodes"`
	Workers    int            `json:"workers"`
	PeakMemory int64          `json:"peak_memory_bytes"`
	Scenarios  []scenarioJSON `json:"scenarios"`
}

func passOrFail(passed bool) string {
	if passed {
		return "pass"
	}
	return "fail"
}

func (r stressResult) writeText(p *terminal.Page) {
	if r.Passed {
		p.Say("Stress: pass. With %d nodes, every packet was accounted for, the engine's invariants held, and each result was as expected.", r.Nodes)
	} else {
		p.Say("Stress: FAIL. With %d nodes, a packet went missing or a result was not as expected.", r.Nodes)
	}
	p.Say("Peak memory was %.1f MiB, with %d workers.", float64(r.PeakMemory)/(1<<20), r.Workers)
	for _, s := range r.Scenarios {
		p.Say("\n%s: %s, at %.3g slots a second", s.Name, passOrFail(s.Passed), float64(s.SlotsPerSecond))
		p.Item("  ", "  ", s.Point)
		p.Item("  ", "    ", fmt.Sprintf("%s %v, expected %v ±%g%% (%s)", s.Metric, s.Measured, s.Expected, 100*s.Tolerance, s.Source))
		if !s.Conserved {
			p.Item("  ", "", "packets were not conserved")
		}
	}
}
