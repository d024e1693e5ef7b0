package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/cmd/aloha/internal/param"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/slurm"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/sweep"
	"github.com/alohabench/alohabench/internal/input"
)

func newSweep(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "sweep STUDY.toml --out DIR [--slurm [-- SBATCH-OPTIONS]]",
		Short: "Run a parameter study, on this machine or on Slurm",
		Long: `Run every point of a study, and write DIR/results.csv.

Finished work is kept in DIR. The same command resumes after an interruption, and runs only what is new after points or replications are added.`,
		Example: `  aloha sweep examples/backoff-factor.toml --dry-run
  aloha sweep examples/backoff-factor.toml --out results
  aloha sweep study.toml --out results --slurm -- --time=60 --cpus-per-task=4
  aloha sweep study.toml --out results --status`,
		Args: func(command *cobra.Command, args []string) error {
			if dash := command.ArgsLenAtDash(); dash != 1 && (dash >= 0 || len(args) != 1) {
				return errors.New("sweep takes one study file; put sbatch options after --")
			}
			return nil
		},
	}
	s := &sweepCommand{console: c}
	command.Flags().StringVar(&s.out, "out", "", "`folder` for the results")
	flags := addRequestFlags(command, nil, param.Workers)
	command.Flags().BoolVar(&s.dryRun, "dry-run", false, "print the size of the study, and run nothing")
	command.Flags().BoolVar(&s.onSlurm, "slurm", false, "submit the missing work as a Slurm job array, wait, and collect it")
	addFlag(command, "tasks", "count", "100", "with --slurm: most tasks in the array")
	command.Flags().BoolVar(&s.detach, "detach", false, "with --slurm: submit, and do not wait")
	command.Flags().BoolVar(&s.status, "status", false, "print what is done and what Slurm is running")
	command.Flags().BoolVar(&s.cancel, "cancel", false, "cancel the folder's Slurm job; finished work is kept")
	addFormat(command, c)
	command.RunE = func(_ *cobra.Command, args []string) error {
		request, err := flags.read()
		if err != nil {
			return err
		}
		s.workers, s.sbatchOptions = request.Workers, args[1:]
		if err := s.checkFlags(command); err != nil {
			return err
		}
		return s.run(command.Context(), args[0])
	}
	return command
}

type sweepCommand struct {
	*console
	out                                     string
	dryRun, onSlurm, detach, status, cancel bool
	workers, tasks                          int
	sbatchOptions                           []string
}

func (s *sweepCommand) checkFlags(command *cobra.Command) (err error) {
	switch {
	case s.out == "" && !s.dryRun:
		return usageError("missing --out")
	case s.cancel && (s.dryRun || s.status):
		return usageError("--cancel cannot be combined with --dry-run or --status")
	case !s.onSlurm && (s.detach || len(s.sbatchOptions) > 0 || command.Flag("tasks").Changed):
		return usageError("--detach, --tasks and sbatch options need --slurm")
	}
	if err := checkFolder("out", s.out, s.status || s.cancel); err != nil {
		return err
	}
	if s.tasks, err = input.Count("tasks", flagText(command, "tasks"), 1, study.MaxPoints); err != nil {
		return err
	}
	return slurm.CheckOptions(s.sbatchOptions)
}

func (s *sweepCommand) run(ctx context.Context, path string) (err error) {
	loaded, err := study.Load(path)
	if err != nil {
		return err
	}
	result := newSweepResult(loaded)
	if s.out == "" {
		return s.print(result)
	}
	work, err := sweep.Open(loaded, s.out)
	if err != nil {
		return err
	}
	if s.dryRun || s.status || s.cancel {
		err = s.inspect(ctx, work, &result)
	} else {
		err = s.advance(ctx, work, &result)
	}
	if err != nil {
		return err
	}
	return s.print(result)
}

// lastJob refuses another study's job before anything waits for it or cancels it.
func lastJob(ctx context.Context, work sweep.Sweep) (*slurm.Job, slurm.States, error) {
	job, states, err := slurm.Last(ctx, work.Folder)
	if err == nil && states.Active() > 0 {
		err = work.Folder.CheckSettings()
	}
	return job, states, err
}

// inspect takes no lock, as the sweep that it looks at may hold it.
func (s *sweepCommand) inspect(ctx context.Context, work sweep.Sweep, result *sweepResult) error {
	job, states, err := lastJob(ctx, work)
	if err != nil {
		return err
	}
	if s.cancel && states.Active() == 0 {
		s.note("There is no Slurm job to cancel.")
	} else if s.cancel {
		if err := job.Cancel(ctx); err != nil {
			return err
		}
		if err := job.Wait(ctx, s.progress("tasks")); err != nil {
			return err
		}
		s.note("Cancelled job %s.", job.ID)
		job = nil
	}
	if job != nil {
		result.Job = &jobJSON{job.ID, job.Tasks, states, job.Logs()}
	}
	_, err = s.survey(ctx, work, result)
	return err
}

func (s *sweepCommand) survey(ctx context.Context, work sweep.Sweep, result *sweepResult) (sweep.Missing, error) {
	missing, err := work.Survey(ctx)
	for _, damage := range missing.Damaged {
		// In text this cannot wait for the end of a run that may take all night.
		if warning := fmt.Sprintf("%v; its point must be run again.", damage); s.json {
			result.Warnings = append(result.Warnings, warning)
		} else {
			s.note("warning: %s", warning)
		}
	}
	result.MissingPoints, result.MissingReplications = len(missing.Points), missing.Replications
	return missing, err
}

// advance does the missing work, and writes the results if none then remains.
func (s *sweepCommand) advance(ctx context.Context, work sweep.Sweep, result *sweepResult) (err error) {
	unlock, err := work.Folder.Lock()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, unlock()) }()
	if err := s.finishEarlierJob(ctx, work); err != nil {
		return err
	}
	if err := work.Folder.ClearScratch(); err != nil {
		return err
	}
	if work.Table, err = sweep.NewTable(work); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, work.Table.Close()) }()
	missing, err := s.survey(ctx, work, result)
	switch {
	case err != nil, len(missing.Points) == 0:
	case s.onSlurm:
		if err = s.submit(ctx, work, missing, result); s.detach {
			return err
		}
	default:
		err = work.Run(ctx, missing, cmp.Or(s.workers, work.Shared.Workers), s.progress("replications"))
	}
	if err != nil {
		return err
	}

	warnings, err := work.Table.Write(ctx)
	result.Warnings = append(result.Warnings, warnings...)
	result.Ran, result.MissingPoints, result.MissingReplications, result.Results = missing.Replications, 0, 0, new(work.Folder.Results())
	return err
}

func (s *sweepCommand) finishEarlierJob(ctx context.Context, work sweep.Sweep) error {
	job, states, err := lastJob(ctx, work)
	switch {
	case err != nil, job == nil:
		return err
	case states.Active() == 0:
		return job.Forget(work.Folder)
	case !s.onSlurm || s.detach:
		return fmt.Errorf("job %s is still working on %s; wait for it with --slurm, or use --status or --cancel", job.ID, s.out)
	}
	return s.wait(ctx, work, job)
}

func (s *sweepCommand) wait(ctx context.Context, work sweep.Sweep, job *slurm.Job) error {
	s.note("Waiting for Slurm job %s. Interrupting leaves it running; --cancel stops it.", job.ID)
	if err := job.Wait(ctx, s.progress("tasks")); err != nil {
		return err
	}
	return job.Forget(work.Folder)
}

func (s *sweepCommand) submit(ctx context.Context, work sweep.Sweep, missing sweep.Missing, result *sweepResult) error {
	job, err := slurm.Submit(ctx, work, missing.Points, s.tasks, s.sbatchOptions)
	if err != nil {
		return err
	}
	if s.detach {
		result.Job = &jobJSON{job.ID, job.Tasks, slurm.States{"PENDING": job.Tasks}, job.Logs()}
		return nil
	}
	if err := s.wait(ctx, work, job); err != nil {
		return err
	}
	left, err := work.Survey(ctx, missing.Points...)
	if err == nil && len(left.Points) > 0 {
		err = fmt.Errorf("job %s ended with %d points unfinished; its logs are in %s, and the same command resubmits what is left",
			job.ID, len(left.Points), job.Logs())
	}
	return err
}

func newSlurmTask() *cobra.Command {
	return &cobra.Command{
		Use: slurm.TaskCommand + " JOB-FOLDER TASK", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			return slurm.RunTask(command.Context(), args[0], args[1])
		},
	}
}
