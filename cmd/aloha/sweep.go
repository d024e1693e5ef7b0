package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/slurm"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

func newSweep(c *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "sweep STUDY.toml --out DIR [--slurm [-- SBATCH-OPTIONS]]",
		Short: "Run a parameter study, on this machine or on Slurm",
		Long: `Run every point of a study, and write DIR/results.csv.

Finished work is kept in DIR, and the table has the points that are finished so far. The same command resumes after an interruption, and runs only what is new after points or replications are added.`,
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
	flags := addRequestFlags(command, nil, param.Workers)
	s := addSweepFlags(command, c)
	addFormat(command, c)
	command.RunE = func(_ *cobra.Command, args []string) error {
		request, err := flags.read()
		if err != nil {
			return err
		}
		s.request.Workers, s.request.Options = request.Workers, args[1:]
		if err := s.checkFlags(command); err != nil {
			return err
		}
		return s.run(command.Context(), args[0])
	}
	return command
}

const defaultTasks = 100

func addSweepFlags(command *cobra.Command, c *console) *sweepCommand {
	s := &sweepCommand{console: c}
	command.Flags().StringVar(&s.out, "out", "", "`folder` for the results")
	command.Flags().BoolVar(&s.dryRun, "dry-run", false, "print the size of the study, and run nothing")
	command.Flags().BoolVar(&s.onSlurm, "slurm", false, "submit the missing work as a Slurm job array, wait, and collect it")
	addFlag(command, "tasks", "count", fmt.Sprint(defaultTasks), "with --slurm: most tasks in the array; if you give more than there are points, points are split; 100%10 or %10 runs 10 at a time")
	command.Flags().BoolVar(&s.detach, "detach", false, "with --slurm: submit, and do not wait")
	command.Flags().BoolVar(&s.status, "status", false, "print what is done, which points are not, and what Slurm is running")
	command.Flags().BoolVar(&s.cancel, "cancel", false, "cancel the folder's Slurm job; finished work is kept")
	return s
}

type sweepCommand struct {
	*console
	out                                     string
	dryRun, onSlurm, detach, status, cancel bool
	request                                 slurm.Request
}

func (s *sweepCommand) checkFlags(command *cobra.Command) error {
	switch {
	case s.out == "" && !s.dryRun:
		return usageError("missing --out")
	case s.cancel && (s.dryRun || s.status):
		return usageError("--cancel cannot be combined with --dry-run or --status")
	case !s.onSlurm && (s.detach || len(s.request.Options) > 0 || command.Flag("tasks").Changed):
		return usageError("--detach, --tasks and sbatch options need --slurm")
	}
	if err := checkFolder("out", s.out, s.status || s.cancel); err != nil {
		return err
	}
	if s.request.Tasks = defaultTasks; command.Flag("tasks").Changed {
		if err := s.request.ReadTasks(flagText(command, "tasks"), study.MaxPoints); err != nil {
			return err
		}
	}
	return slurm.CheckOptions(s.request.Options)
}

func (s *sweepCommand) run(ctx context.Context, path string) (err error) {
	loaded, err := study.Load(ctx, path)
	if err != nil {
		return err
	}
	work, err := s.open(ctx, loaded)
	if err != nil {
		return err
	}
	result, err := s.carryOut(ctx, work)
	if err != nil {
		return err
	}
	return s.print(result)
}

// open pairs a study with the folder, if one was given.
func (s *sweepCommand) open(ctx context.Context, loaded *study.Study) (sweep.Sweep, error) {
	if s.out == "" {
		return sweep.Sweep{Study: loaded}, nil
	}
	return sweep.Open(ctx, loaded, s.out)
}

// carryOut does what the flags ask. The result names results.csv once the study is complete.
func (s *sweepCommand) carryOut(ctx context.Context, work sweep.Sweep) (result sweepResult, err error) {
	s.request.Workers = cmp.Or(s.request.Workers, work.Shared.Workers)
	switch result = newSweepResult(work.Study); {
	case s.out == "":
	case s.onlyLooks():
		err = s.inspect(ctx, work, &result)
	default:
		err = s.advance(ctx, work, &result)
	}
	return result, err
}

// onlyLooks reports whether the flags ask for no point to be run.
func (s *sweepCommand) onlyLooks() bool { return s.dryRun || s.status || s.cancel }

// inspect takes no lock, as the sweep that it looks at may hold it.
func (s *sweepCommand) inspect(ctx context.Context, work sweep.Sweep, result *sweepResult) error {
	job, queue, err := lastJob(ctx, work)
	switch {
	case err != nil:
		return err
	case s.cancel && queue.Unseen:
		return errors.New(job.Doubt(work.Folder))
	case s.cancel && queue.States().Active() > 0:
		if err := s.cancelJob(ctx, job); err != nil {
			return err
		}
		job = nil
	case s.cancel:
		s.note("There is no Slurm job to cancel.")
	case queue.Unseen:
		result.Warnings = append(result.Warnings, job.Doubt(work.Folder)+".")
	}
	if job != nil {
		if held := job.Held(queue.States()); held != nil {
			result.Warnings = append(result.Warnings, fmt.Sprintf("Nothing will run, as %v.", held))
		}
		result.Job = &jobJSON{job.ID, job.Tasks, queue.States(), job.Logs(), append([]string{}, queue.Reasons...)}
	}
	missing, err := s.survey(ctx, work, result)
	if s.status {
		result.nameUnfinished(work, missing.All())
	}
	return err
}

func (s *sweepCommand) survey(ctx context.Context, work sweep.Sweep, result *sweepResult) (sweep.Missing, error) {
	missing, err := work.Survey(ctx)
	for _, damage := range missing.Damaged {
		// In text this cannot wait for the end of a run that may take all night.
		if warning := fmt.Sprintf("%v; what it held must be run again.", damage); s.json {
			result.Warnings = append(result.Warnings, warning)
		} else {
			s.note("warning: %s", warning)
		}
	}
	result.MissingPoints, result.MissingReplications = len(missing.All()), missing.Replications
	return missing, err
}

func newSlurmTask() *cobra.Command {
	return &cobra.Command{
		Use: slurm.TaskCommand + " JOB-FOLDER TASK", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			return slurm.RunTask(command.Context(), args[0], args[1])
		},
	}
}
