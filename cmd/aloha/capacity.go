package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/runplot"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/render/wording"
)

func newCapacity(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "capacity NETWORK [--require INEQUALITY]...",
		Short: "Say how many nodes, or how much load, a network can take",
		Long: `Find the most of whichever is left out: the nodes, at a --rate, or the load, at some --nodes. With classes, --vary names the one to grow; its nodes do, unless it has no load.

The network must recover from any backlog, or live for --lifetime, and meet each --require. Unless one is on loss, it may lose 1%.`,
		Example: `  aloha capacity --nodes 50 --q 0.02 --cutoff 1
  aloha capacity --preset lorawan --sf 9 --payload 20 --rate 6/h \
    --require 'loss_fraction <= 5%'`,
		Args: cobra.NoArgs,
	}
	flags := addRequestFlags(command, param.Network, param.Seed, param.Workers)
	required := addRequire(command)
	addFlag(command, "vary", model.Name, "", "the class to grow")
	addFlag(command, "lifetime", "slots", "", "accept a network that lasts this long on average, though it does not recover")
	addFiles(command, reportFlag)
	addFormat(command, c)
	command.RunE = func(*cobra.Command, []string) (err error) {
		search := capacity.Request{Vary: flagText(command, "vary"), Require: *required}
		if flags.changes, search.GrowLoad, err = flags.leftOut(search.Vary); err != nil {
			return err
		}
		request, err := flags.read()
		if err == nil && command.Flag("lifetime").Changed {
			search.Lifetime, err = readSlots(command, "lifetime", request.SlotSeconds, 1, input.MaxLifetime)
		}
		paths, unwritable := readFiles(command)
		if err = cmp.Or(err, unwritable); err != nil {
			return err
		}
		search.Network, search.SlotTime, search.Seed, search.Workers, search.Progress = request.Network, request.SlotTime, request.Seed, request.Workers, c.progress("slots")
		found, err := capacity.Find(command.Context(), search)
		if err != nil {
			return err
		}
		result := newCapacityResult(found, flags.origin(request))
		result.Report, err = c.saveReport(command, paths, capacityPage(found, result), func() (runplot.Plot, error) { return runplot.Capacity(found), nil })
		return c.printDespite(result, err)
	}
	return command
}

func addRequire(command *cobra.Command) *[]string {
	return command.Flags().StringArray("require", nil, "an `inequality` on metrics, such as 'delay_p99 <= 2s'; may be repeated")
}

// capacityPage describes the network that fits, or else the first that was tried.
func capacityPage(found capacity.Result, r capacityResult) (page report.Answer) {
	if found.Fits > 0 {
		page = summaryPage(found.Answer(), found.Summary, r.Origin)
	} else {
		page = newAnswerPage(found.Answer(), nil, finding.Summary{Config: fastsim.Config{Network: found.Network}, SlotTime: found.SlotTime}, r.Origin)
	}
	conditions := []string{"comes back from any backlog"}
	if found.Lifetime > 0 {
		conditions[0] += ", or lives for " + r.TimeText(found.Lifetime) + " on average"
	}
	for _, c := range found.Requirements {
		conditions = append(conditions, c.Name)
	}
	page.Assumptions = append([]string{"A network qualifies if it " + strings.Join(conditions, ", and if ") + "."}, page.Assumptions...)
	return page
}

// leftOut finds what a class is to grow, and returns a value for that with which its network can be read.
func (f requestFlags) leftOut(class string) (standIn map[string]string, growLoad bool, err error) {
	if err := f.load(); err != nil {
		return nil, false, err
	}
	own, gives := f.network.KeysOf(class)
	if gives == nil {
		return nil, false, nil // the search names the classes that there are
	}
	key := func(name string) string { return strings.TrimPrefix(own+"."+name, ".") }
	switch hasLoad := gives("load") || gives(model.PerNode.Name); {
	case gives("nodes") && !hasLoad:
		return map[string]string{key("load"): "1e-12"}, true, nil
	case gives("nodes") && own == "":
		return nil, false, usageError("both the nodes and their load are given; leave out the one to find")
	case gives("nodes"):
		return nil, false, nil
	case gives("load"):
		return nil, false, usageError("--load is that of all nodes; to find their number, give the --rate of one")
	}
	return map[string]string{key("nodes"): "1"}, false, nil
}

type capacityResult struct {
	question.Header
	Answer    string                             `json:"answer"`
	Nodes     *int                               `json:"nodes"`
	Load      *float64                           `json:"load"`
	LimitedBy string                             `json:"limited_by"`
	Metrics   question.Metrics                   `json:"metrics"`
	Classes   []question.Class                   `json:"classes"`
	Config    *question.Config[question.Lengths] `json:"config"`
	question.Files
	question.Origin

	run question.Run
}

func newCapacityResult(found capacity.Result, asked question.Origin) capacityResult {
	r := capacityResult{Header: question.NewHeader(nil), Answer: found.Answer(), LimitedBy: found.LimitedBy, Origin: asked}
	if nodes, load := found.Grown(); found.Fits > 0 {
		r.Header, r.Nodes, r.Load, r.run = question.NewHeader(wording.Warnings(found.Summary)), &nodes, &load, question.NewRun(found.Summary)
		r.Metrics, r.Classes, r.Config = r.run.Metrics, r.run.Classes, &r.run.Config
	}
	return r
}

func (r capacityResult) writeText(p *terminal.Page) {
	if p.Say("%s", r.Answer); r.Config != nil {
		p.Line("")
		p.RunDetails(r.run)
	}
	p.Preset(r.Origin)
	p.Files(r.Files)
}
