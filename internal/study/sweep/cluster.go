package sweep

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/alohabench/alohabench/internal/study/slurm"
)

// lastJob returns the folder's last job, or nil. It refuses a running job of another study, before
// anything waits for that job or cancels it.
func (d *driver) lastJob(ctx context.Context) (*slurm.Job, slurm.Queue, error) {
	job, queue, err := slurm.Last(ctx, d.Folder)
	if err == nil && queue.States().Active() > 0 {
		err = d.Folder.CheckSettings()
	}
	return job, queue, err
}

// describeJob puts a job in the result, with a warning if it needs the user's attention.
func (d *driver) describeJob(job *slurm.Job, queue slurm.Queue) {
	if queue.Unseen {
		d.result.warn(job.UnseenAdvice(d.Folder) + ".")
	}
	if held := job.CheckHeld(queue); held != nil {
		d.result.warn(fmt.Sprintf("Nothing will run, as %v.", held))
	}
	d.result.Job = newJob(job, queue.States(), queue.Reasons)
}

// cancelJob cancels a job that is active, and waits until its tasks have ended.
func (d *driver) cancelJob(ctx context.Context, job *slurm.Job, queue slurm.Queue) (wasCancelled bool, err error) {
	if queue.Unseen {
		return false, errors.New(job.UnseenAdvice(d.Folder))
	}
	if queue.States().Active() == 0 {
		d.options.notify("There is no Slurm job to cancel.")
		return false, nil
	}
	if err := job.Cancel(ctx); err != nil {
		return false, err
	}
	if _, err := job.Wait(ctx, d.options.startProgress("tasks"), func(string) {}); err != nil {
		return false, err
	}
	d.options.notify("Cancelled job " + job.ID + ".")
	return true, nil
}

// finishEarlierJob makes sure that no earlier job is working on the folder. It waits for an active
// job if this sweep would wait for a job of its own, and otherwise refuses to go on. It returns a job
// that Slurm does not show, which may still be running, and leaves that job's files alone.
func (d *driver) finishEarlierJob(ctx context.Context) (unseen *slurm.Job, err error) {
	job, queue, err := d.lastJob(ctx)
	if err != nil || job == nil {
		return nil, err
	}
	if queue.Unseen {
		return job, nil
	}
	states := queue.States()
	if states.Active() > 0 {
		if d.options.Slurm == nil || d.options.Detach {
			return nil, fmt.Errorf(
				"job %s is still working on %s; wait for it with --slurm, or use --status or --cancel",
				job.ID,
				d.Folder.Path,
			)
		}
		states, err = d.waitFor(ctx, job)
		if err != nil {
			return nil, err
		}
	}
	if failures := states.Failures(); failures != "" {
		d.options.notify(fmt.Sprintf("Tasks of job %s ended badly: %s.", job.ID, failures))
	}
	return nil, job.Forget(d.Folder)
}

func (d *driver) waitFor(ctx context.Context, job *slurm.Job) (slurm.States, error) {
	d.options.notify("Waiting for Slurm job " + job.ID + ". Interrupting leaves it running; --cancel stops it.")
	report := d.options.startProgress("tasks")
	onDelay := func(reason string) {
		d.options.notify("Some tasks are pending; Slurm's reason is " + reason + ".")
		report = d.options.startProgress("tasks") // a sentence ends the report that was under way
	}
	return job.Wait(ctx, func(done, total int64) { report(done, total) }, onDelay)
}

// runOnSlurm submits the missing work. Unless the sweep is detached, it waits and collects the results.
func (d *driver) runOnSlurm(ctx context.Context, missing *missingWork) error {
	divide := func(jobDir string, maxTasks int) (int, error) {
		shares := d.divide(missing, maxTasks, d.options.Slurm.Split)
		shares.Workers = d.options.Workers
		return shares.Tasks, shares.save(jobDir, d.Study)
	}
	job, err := slurm.Submit(ctx, d.Folder, *d.options.Slurm, divide, d.options.notify)
	if err != nil {
		return err
	}
	if d.options.Detach {
		d.result.Job = newJob(job, slurm.States{slurm.Pending: job.Tasks}, nil)
		return nil
	}
	states, err := d.waitFor(ctx, job)
	if errors.Is(err, slurm.ErrHeld) {
		_, surveyErr := d.survey(ctx, missing.withRepeats()) // gives the table the points that are finished
		return errors.Join(err, surveyErr)
	}
	if err != nil {
		return err
	}
	if err := job.Forget(d.Folder); err != nil {
		return err
	}
	return d.collect(ctx, job, states.Failures(), missing)
}

// collect reads the results of a job that has ended, and returns an error if it left work undone.
func (d *driver) collect(ctx context.Context, job *slurm.Job, failures string, submitted *missingWork) error {
	left, err := d.survey(ctx, submitted.withRepeats())
	if err == nil && failures == "" {
		left, err = d.awaitLateFiles(ctx, left)
	}
	switch {
	case err != nil:
		return err
	case len(left.points) == 0:
		return nil
	case left.replications == 0 && failures == "":
		// The tasks that shared a point did not see each other's parts, so none tested its recovery.
		return d.runHere(ctx, left, d.options.Workers, nil)
	}
	cause := ""
	if failures != "" {
		cause = ", as tasks ended " + failures
	}
	return fmt.Errorf(
		"job %s left %d points unfinished%s; its logs are in %s, and the same command resubmits what is left",
		job.ID,
		len(left.points),
		cause,
		job.Logs(),
	)
}

// awaitLateFiles surveys again and again while replications are missing that should be there. On NFS
// a task can be seen to end before its files can be seen.
func (d *driver) awaitLateFiles(ctx context.Context, left *missingWork) (*missingWork, error) {
	const (
		// By default, an NFS client can go on believing for a minute that a file is missing.
		longestWait  = 65 * time.Second
		firstPause   = 250 * time.Millisecond
		longestPause = 5 * time.Second
	)
	if left.replications > 0 {
		d.options.notify("Some results are not there yet. Waiting up to a minute for the file system.")
	}
	var waited time.Duration
	for pause := firstPause; left.replications > 0 && waited <= longestWait; pause = min(2*pause, longestPause) {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
		waited += pause
		var err error
		left, err = d.survey(ctx, left.withRepeats())
		if err != nil {
			return nil, err
		}
	}
	return left, nil
}
