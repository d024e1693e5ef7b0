package main

import (
	"context"
	"errors"

	"github.com/alohabench/alohabench/internal/study/slurm"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// advance does the missing work, and writes the results if none then remains.
func (s *sweepCommand) advance(ctx context.Context, work sweep.Sweep, result *sweepResult) (err error) {
	unlock, err := work.Folder.Lock()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, unlock()) }()
	unseen, err := s.finishEarlierJob(ctx, work)
	if err == nil && unseen == nil {
		err = work.Folder.ClearScratch()
	}
	if err != nil {
		return err
	}
	if work.Table, err = sweep.NewTable(work); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, work.Table.Close()) }()
	missing, err := s.survey(ctx, work, result)
	if err != nil {
		return err
	}
	if len(missing.Points) > 0 {
		if err := s.runMissing(ctx, work, missing, unseen, result); err != nil {
			s.leaveFinished(ctx, work)
			return err
		} else if s.detach {
			return nil
		}
	}

	warnings, err := work.Table.Write(ctx)
	result.Warnings = append(result.Warnings, warnings...)
	result.Ran, result.MissingPoints, result.MissingReplications, result.Results = work.Table.Ran(missing), 0, 0, new(work.Folder.Results())
	return err
}

func (s *sweepCommand) runMissing(ctx context.Context, work sweep.Sweep, missing sweep.Missing, unseen *slurm.Job, result *sweepResult) error {
	switch {
	case s.onSlurm && unseen != nil:
		return errors.New(unseen.Doubt(work.Folder))
	case s.onSlurm:
		return s.submit(ctx, work, missing, result)
	case unseen != nil:
		s.note("%s. Meanwhile the missing work runs here too, which does no harm.", unseen.Doubt(work.Folder))
	}
	defer work.Table.KeepCurrent(ctx)()
	return work.Run(ctx, missing, s.request.Workers, s.progress("replications"))
}

// leaveFinished writes the table of a sweep that ends early. One that is too large to write
// at once stays as it was last renewed.
func (s *sweepCommand) leaveFinished(ctx context.Context, work sweep.Sweep) {
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), interruptGrace/2)
		defer cancel()
	}
	// What ended the sweep is the error to report.
	if points, _ := work.Table.WriteFinished(ctx); points > 0 {
		s.note("%s has %d of the %d points; --status names those that are unfinished.", work.Folder.Results(), points, work.Size)
	}
}
