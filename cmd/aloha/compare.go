package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/memory"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/compare"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
)

func newCompare(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "compare [DIR --where CONDITION | NETWORK] --versus NAME=VALUE",
		Short: "Give the difference between two settings, with a paired interval",
		Long: `Give each metric's difference between two settings, B − A. They share their seeds, and the 95% interval is of the pairs.

A is the network of the flags, or the point of a finished study in DIR that --where picks. B is A with the changes of --versus. With DIR nothing is simulated, and the study may be of bursts.`,
		Example: `  aloha compare --nodes 50 --load 0.3 --q 0.02 --cutoff 1 --versus q=0.025
  aloha compare --nodes 20 --load 0.2 --preset wifi --versus window=8,cutoff=7
  aloha compare results --where nodes=50,cutoff=1 --versus cutoff=2`,
		Args: cobra.MaximumNArgs(1),
	}
	command.Flags().SortFlags = false
	versus := command.Flags().StringArray("versus", nil, "`change` that makes B of A, such as q=0.03; may be repeated")
	where := command.Flags().StringArray("where", nil, "with DIR: a `condition` that picks A, as for plot")
	r := &comparer{console: c, flags: addRequestFlags(command, model.Steady.Params(), param.Settings...)}
	addFormat(command, c)
	command.RunE = func(_ *cobra.Command, args []string) (err error) {
		if r.versus, err = results.ParseConditions("versus", *versus); err != nil {
			return err
		}
		if r.where, err = results.ParseConditions("where", *where); err != nil {
			return err
		}
		if err := checkChanges(r.versus); err != nil {
			return err
		}
		switch {
		case r.versus == nil:
			return usageError("missing --versus, the change that makes the second setting")
		case len(args) == 1:
			return r.fromStudy(command.Context(), args[0])
		case r.where != nil:
			return usageError("--where needs the folder of a study")
		}
		return r.fromFlags(command.Context())
	}
	return command
}

type comparer struct {
	*console
	flags         requestFlags
	where, versus []results.Condition
	warnings      []string
}

// checkChanges refuses two values for one key. Bounds on it may be several.
func checkChanges(versus []results.Condition) error {
	for i, change := range versus {
		for _, earlier := range versus[:i] {
			if earlier.Column == change.Column && earlier.Operator == "=" && change.Operator == "=" {
				return &input.Error{
					Field: "versus", Value: strconv.Quote(change.String()), Reason: fmt.Sprintf("%s is given twice, first as %s", change.Column, earlier.Value),
					Allowed: "one value for each key; a study compares more",
				}
			}
		}
	}
	return nil
}

func (r *comparer) fromFlags(ctx context.Context) error {
	if param.IsBurstPreset(flagText(r.flags.command, param.PresetSetting.Name)) {
		return usageError("bursts are compared in a study: sweep one with burst = true, and give its folder")
	}
	first, err := r.flags.read()
	if err = cmp.Or(err, first.Network.Validate()); err != nil {
		return err
	}
	asked := r.flags.origin(first)
	// B's own airtime must not give it another slot, or the two would be in different units.
	if first.SlotSeconds > 0 {
		if err := r.flags.command.Flags().Set(param.SlotTime.Name, strconv.FormatFloat(first.SlotSeconds, 'f', 9, 64)+"s"); err != nil {
			return err
		}
	}
	r.flags.changes = map[string]string{}
	for _, change := range r.versus {
		p, known := model.Named(change.Column)
		if !known || change.Operator != "=" || r.flags.command.Flag(p.Name) == nil {
			return &input.Error{Field: "versus", Value: strconv.Quote(change.String()), Reason: "not a new value for a parameter of the network", Allowed: "such as q=0.03; presets are compared as the cases of a study"}
		}
		r.flags.changes[strings.TrimPrefix(p.Class+"."+p.Name, ".")] = change.Value
	}
	second, err := r.flags.read()
	if err = cmp.Or(err, second.Network.Validate()); err != nil {
		return usageError("in B, after --versus: " + err.Error())
	}
	if err := checkPairs(first.Replications, first.Config == second.Config); err != nil {
		return err
	}
	first.Observe.Delays, second.Observe.Delays = false, false // percentiles are not compared
	first.Progress = r.progress("slots")
	second.Progress = first.Progress
	sides, err := compare.Simulate(ctx, [2]pipeline.Request{first.Request, second.Request})
	if err != nil {
		return err
	}
	return r.report(ctx, sides, asked)
}

func checkPairs(replications int, same bool) error {
	switch {
	case same:
		return usageError("--versus changes nothing, so A and B are one setting")
	case replications < 2, replications > memory.MostKept:
		return &input.Error{Field: "replications", Value: strconv.Itoa(replications), Reason: "out of range for a comparison", Allowed: "from 2 to 1e4"}
	}
	return nil
}

func (r *comparer) fromStudy(ctx context.Context, path string) error {
	if r.flags.anyParamGiven() || slices.ContainsFunc(slices.Concat(r.flags.first, r.flags.settings), func(s param.Setting) bool { return r.flags.given(s.Name) }) {
		return usageError("a study has its own networks and settings; pick a point of it with --where, as in --where nodes=50")
	}
	table, err := readResults(path)
	if err != nil {
		return err
	}
	if err := table.Need(append(table.Required(), "replications")...); err != nil {
		return err
	}
	rows, err := r.pick(table)
	if err != nil {
		return err
	}
	r.warnings = table.Warnings
	replications := int(min(rows[0].Number("replications"), rows[1].Number("replications")))
	if replications > memory.MostKept {
		replications, r.warnings = memory.MostKept, append(r.warnings, fmt.Sprintf("Only the first %d replications are compared.", memory.MostKept))
	}
	if err := checkPairs(replications, rows[0].Key(table.Params()...) == rows[1].Key(table.Params()...)); err != nil {
		return err
	}
	var request param.Request
	request.SetSlot(table.SlotSeconds())
	sides, err := compare.Stored(table, rows, replications, request.SlotTime)
	if err != nil {
		return err
	}
	return r.report(ctx, sides, question.NewOrigin(request, ""))
}

// pick returns the rows of A and B.
func (r *comparer) pick(table *results.Table) (pair [2]results.Row, err error) {
	changes := func(column string) bool {
		return slices.ContainsFunc(r.versus, func(v results.Condition) bool { return v.Column == column })
	}
	// Another case brings its own settings, so B does not keep those of A's that it lacks.
	theirs := slices.DeleteFunc(slices.Clone(r.versus), func(v results.Condition) bool { return v.Column != study.CaseColumn })
	kept := slices.DeleteFunc(slices.Clone(r.where), func(w results.Condition) bool {
		_, unmet := table.Select(append(slices.Clip(theirs), w))
		return changes(w.Column) || unmet != nil
	})
	for i, conditions := range [][]results.Condition{r.where, append(kept, r.versus...)} {
		rows, err := table.Select(conditions)
		if err != nil {
			return pair, err
		}
		if pair[i] = rows[0]; len(rows) > 1 {
			return pair, usageError(fmt.Sprintf("%c could be any of %d points; give --%s a value for %s",
				'A'+i, len(rows), []string{"where", "versus"}[i], cmp.Or(strings.Join(results.Varying(rows, table.Params()), ", "), "case")))
		}
	}
	return pair, nil
}

func (r *comparer) report(ctx context.Context, sides [2]compare.Side, asked question.Origin) error {
	comparison, err := compare.Paired(ctx, sides[0], sides[1])
	if err != nil {
		return err
	}
	return r.print(newCompareResult(comparison, r.warnings, asked))
}
