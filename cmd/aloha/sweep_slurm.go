package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/alohabench/alohabench/internal/study/slurm"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// resultsMayLag is just over the minute for which an NFS client, by default, can go on
// believing that a file is missing.
const resultsMayLag = 65 * time.Second

// lastJob refuses another study's job before anything waits for it or cancels it.
func lastJob(ctx context.Context, work sweep.Sweep) (*slurm.Job, slurm.Queue, error) {
	job, queue, err := slurm.Last(ctx, work.Folder)
	if err == nil && queue.States().Active() > 0 {
		err = work.Folder.CheckSettings()
	}
	return job, queue, err
}

func (s *sweepCommand) cancelJob(ctx context.Context, job *slurm.Job) error {
	if err := job.Cancel(ctx); err != nil {
		return err
	}
	if _, err := job.Wait(ctx, s.progress("tasks"), func(string) {}); err != nil {
		return err
	}
	s.note("Cancelled job %s.", job.ID)
	return nil
}

// finishEarlierJob returns the job if it may be running out of sight, and leaves its files alone.
func (s *sweepCommand) finishEarlierJob(ctx context.Context, work sweep.Sweep) (unseen *slurm.Job, err error) {
	job, queue, err := lastJob(ctx, work)
	states := queue.States()
	switch {
	case err != nil, job == nil:
		return nil, err
	case queue.Unseen:
		return job, nil
	case states.Active() == 0:
		err = job.Forget(work.Folder)
	case !s.onSlurm || s.detach:
		return nil, fmt.Errorf("job %s is still working on %s; wait for it with --slurm, or use --status or --cancel", job.ID, s.out)
	default:
		states, err = s.wait(ctx, work, job)
	}
	if failures := states.Failures(); failures != "" {
		s.note("Tasks of job %s ended badly: %s.", job.ID, failures)
	}
	return nil, err
}

func (s *sweepCommand) wait(ctx context.Context, work sweep.Sweep, job *slurm.Job) (slurm.States, error) {
	s.note("Waiting for Slurm job %s. Interrupting leaves it running; --cancel stops it.", job.ID)
	progress := s.progress("tasks")
	states, err := job.Wait(ctx, func(done, total int64) { progress(done, total) }, func(reason string) {
		s.note("Some tasks are pending; Slurm's reason is %s.", reason)
		progress = s.progress("tasks")
	})
	if err != nil {
		return nil, err
	}
	return states, job.Forget(work.Folder)
}

func (s *sweepCommand) submit(ctx context.Context, work sweep.Sweep, missing sweep.Missing, result *sweepResult) error {
	job, err := slurm.Submit(ctx, work, missing, s.request, func(sentence string) { s.note("%s", sentence) })
	if err != nil {
		return err
	}
	if s.detach {
		result.Job = &jobJSON{ID: job.ID, Tasks: job.Tasks, States: slurm.States{"PENDING": job.Tasks}, Logs: job.Logs(), Reasons: []string{}}
		return nil
	}
	states, err := s.wait(ctx, work, job)
	if errors.Is(err, slurm.ErrHeld) {
		_, unread := s.collect(ctx, work, missing, false) // for the table of what is finished
		return errors.Join(err, unread)
	} else if err != nil {
		return err
	}
	left, err := s.collect(ctx, work, missing, states.Failures() == "")
	switch {
	case err != nil, len(left.Points) == 0:
		return err
	case left.Replications == 0 && states.Failures() == "":
		// The tasks that shared a point did not see each other's parts, so none tested it.
		return work.Run(ctx, left, s.request.Workers, nil)
	}
	how := ""
	if failures := states.Failures(); failures != "" {
		how = ", as tasks ended " + failures
	}
	return fmt.Errorf("job %s left %d points unfinished%s; its logs are in %s, and the same command resubmits what is left", job.ID, len(left.Points), how, job.Logs())
}

// collect reads a job's results. If all of them should be there, it waits for any that are not.
func (s *sweepCommand) collect(ctx context.Context, work sweep.Sweep, missing sweep.Missing, expected bool) (sweep.Missing, error) {
	for pause, waited := time.Second/4, time.Duration(0); ; pause = min(2*pause, 5*time.Second) {
		left, err := work.Survey(ctx, missing.All()...)
		if err != nil || left.Replications == 0 || !expected || waited > resultsMayLag {
			return left, err
		}
		if waited == 0 {
			s.note("Some results are not there yet. Waiting up to a minute for the file system.")
		}
		select {
		case <-ctx.Done():
			return left, ctx.Err()
		case <-time.After(pause):
			missing, waited = left, waited+pause
		}
	}
}
