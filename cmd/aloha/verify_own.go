package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/render/report"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// ownFlags are those of verify that test a user's own claims.
type ownFlags struct {
	formulas, lets []string
	search         bool
	sweep          *folderFlags
}

// sweepFlags and runFlags have no meaning for the paper's claims.
var (
	sweepFlags = []string{"out", "dry-run", "slurm", "tasks", "detach", "status", "cancel"}
	runFlags   = []string{"start", "warmup", "slots", "replications", "precision", "budget"}
)

func addOwnFlags(command *cobra.Command, c *console) *ownFlags {
	own := new(ownFlags)
	command.Flags().StringArrayVar(&own.formulas, "formula", nil, "test this `claim` of your own, such as 'success_prob = exp(-attempt_rate)'; may be repeated")
	command.Flags().StringArrayVar(&own.lets, "let", nil, "give a formula a name, by a `definition` such as 'g = -lambertw0(-load)'; may be repeated")
	command.Flags().BoolVar(&own.search, "search", false, "with a file: look between its points for the worst network")
	own.sweep = addSweepFlags(command, c)
	return own
}

func firstGiven(command *cobra.Command, names ...string) string {
	if at := slices.IndexFunc(names, command.Flags().Changed); at >= 0 {
		return "--" + names[at]
	}
	return ""
}

// claimsFromFlags reads --formula, whose names may be a file's too.
func (v verifyCommand) claimsFromFlags(shared param.Request, classes []string, definitions []formula.Definition, margin float64) (claims []study.Claim, err error) {
	for _, text := range v.own.lets {
		name, meaning, ok := strings.Cut(text, "=")
		if !ok {
			return nil, &input.Error{Field: "let", Value: strconv.Quote(text), Reason: "has no =", Allowed: "a name, = and a formula"}
		}
		definitions = append(slices.Clip(definitions), formula.Definition{Name: strings.TrimSpace(name), Text: strings.TrimSpace(meaning)})
	}
	scope, err := claim.NewScope(shared.Point().Kind(), classes, shared.SlotSeconds, definitions)
	if err != nil {
		return nil, fmt.Errorf("--let: %w", err)
	}
	for _, text := range v.own.formulas {
		c, err := claim.Read(scope, claim.Text{Formula: text}, margin)
		if err != nil {
			return nil, fmt.Errorf("--%w", err)
		}
		claims = append(claims, study.Claim{Claim: c})
	}
	return claims, nil
}

// testAtNetwork tests --formula at the network of the flags.
func (v verifyCommand) testAtNetwork(command *cobra.Command) error {
	if flag := firstGiven(command, append(sweepFlags, "search", "claim")...); flag != "" {
		return usageError(flag + " needs a file of claims, or a study")
	}
	request, err := v.flags.read()
	if err != nil {
		return err
	}
	margin, err := claim.ReadMargin(flagText(command, "margin"))
	if err = cmp.Or(err, request.Point().Validate()); err != nil {
		return err
	}
	t := claimtest.Trial{Points: 1, Point: func(int) param.Request { return request }, Budget: request.Budget, Workers: request.Workers}
	if t.Claims, err = v.claimsFromFlags(request, request.Point().Model().Names(), nil, margin); err != nil {
		return err
	}
	for _, c := range t.Claims {
		request.Observe = c.Observing(request.Observe)
	}
	prepared, err := t.Prepare(command.Context())
	if err != nil {
		return err
	}
	request.Progress = v.progress("slots")
	outcomes, err := prepared.Run(command.Context())
	if err != nil {
		return err
	}
	return v.conclude(report.Trial{Outcomes: outcomes, Seed: request.Seed, Confidence: prepared.Confidence(), Command: commandLine(command)}, margin, v.flags.origin(request))
}

// loadClaims reads a file, with the flags that change it.
func (v verifyCommand) loadClaims(command *cobra.Command, path string) (s *study.Study, budget int64, margin float64, err error) {
	v.flags.params, v.flags.first = nil, nil
	given, err := v.flags.read()
	if err != nil {
		return nil, 0, 0, err
	}
	if margin, err = claim.ReadMargin(flagText(command, "margin")); err != nil {
		return nil, 0, 0, err
	}
	if s, err = study.Load(command.Context(), path); err != nil {
		return nil, 0, 0, err
	}
	more, err := v.claimsFromFlags(s.Shared, s.Classes(), s.Definitions, margin)
	if err != nil {
		return nil, 0, 0, err
	}
	before := s.Shared
	s.Change(func(r *param.Request) {
		if r.Workers = cmp.Or(given.Workers, r.Workers); v.flags.given(param.Seed.Name) {
			r.Seed = given.Seed
		}
		for _, c := range more {
			r.Observe = c.Observing(r.Observe)
		}
	})
	if v.own.sweep.onSlurm && s.Shared.Config != before.Config {
		return nil, 0, 0, usageError("Slurm's tasks read the file alone; put the seed and the formula there")
	}
	if more != nil && v.claims == nil {
		s.Claims = nil
	} else if err := s.KeepClaims(v.claims, margin); err != nil {
		return nil, 0, 0, &study.Error{File: path, Err: err}
	}
	if s.Claims = append(s.Claims, more...); v.own.search {
		if err := claimtest.CanSearch(s); err != nil {
			return nil, 0, 0, &study.Error{File: path, Err: err}
		}
	}
	return s, cmp.Or(given.Budget, s.Shared.Budget), margin, nil
}

// bytesPerResult is what a check takes by the time that it has been put into words.
const bytesPerResult = 6 << 10

// testFile tests a file's claims, or --formula at its points.
func (v verifyCommand) testFile(command *cobra.Command, path string, sbatchOptions []string) error {
	ctx, stored := command.Context(), v.own.sweep
	if v.flags.anyParamGiven() || firstGiven(command, "slot-time", "estimator", "warmup", "slots", "replications", "precision") != "" {
		return usageError("a file has its own network and settings; only --seed, --budget, --margin and --workers change them")
	}
	var options sweep.Options
	if firstGiven(command, sweepFlags...) != "" || len(sbatchOptions) > 0 {
		var err error
		if options, err = stored.options(command, sbatchOptions); err != nil {
			return err
		}
	}
	s, budget, margin, err := v.loadClaims(command, path)
	if err != nil {
		return err
	}
	work, err := sweep.Open(ctx, s, stored.out)
	if err != nil {
		return err
	}
	t := claimtest.Of(s)
	t.Budget = budget
	if err := t.CheckRoom(bytesPerResult); err != nil && options.Completes() {
		return err
	}
	prepared, err := t.Prepare(ctx)
	if err != nil {
		return claimtest.InFile(path, err)
	}
	page := report.Trial{Study: s, Seed: s.Shared.Seed, Confidence: prepared.Confidence(), Command: commandLine(command, path)}
	if stored.out != "" || stored.dryRun {
		result, err := work.Do(ctx, options)
		if err != nil {
			return err
		} else if !result.IsComplete() {
			return printResult(v.console, result, terminal.WriteSweep)
		}
		prepared.Stored, page.Warnings = work.Sample, result.Warnings
	}
	prepared.Progress = v.progress("points")
	if page.Outcomes, err = prepared.Run(ctx); err == nil && v.own.search {
		t.Progress = v.progress("runs of the search")
		err = t.Search(ctx, s, page.Outcomes)
	}
	if err != nil {
		return claimtest.InFile(path, err)
	}
	return v.conclude(page, margin, question.NewOrigin(s.Shared, s.Preset))
}

// conclude writes the report first, since printing to a closed pipe ends the program.
func (v verifyCommand) conclude(page report.Trial, margin float64, asked question.Origin) (err error) {
	if page.Version = version(); v.reportPath != "" {
		err = atomicfile.Write(v.reportPath, filepath.Dir(v.reportPath), page.Write)
	}
	result := newOwnResult(page, margin, asked, v.verbose)
	if err == nil {
		result.report = v.reportPath
	}
	err = errors.Join(err, v.print(result))
	if surprises := claimtest.Unexpected(page.Outcomes); len(surprises) > 0 {
		return errors.Join(err, fmt.Errorf("claims that did not come out as expected: %d of %d", len(surprises), len(page.Outcomes)))
	}
	return err
}
