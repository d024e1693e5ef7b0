package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"github.com/alohabench/alohabench/internal/study/store"
)

// These match what sbatch prints.
var (
	// jobIDLine captures the id of a job, and its cluster if that is another.
	jobIDLine = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)
	// tooManyTasks is a refusal that a smaller array may escape. Each task counts against
	// MaxSubmitJobs, which only a site's database could tell us beforehand.
	tooManyTasks = regexp.MustCompile(`(?i)SubmitJob|job submit limit|invalid job array specification`)
	// unanswered is a failure after which the controller may still have taken the request.
	unanswered = regexp.MustCompile(`(?i)timed out|zero bytes were`)
	// retrying is said once, after which sbatch tries for two minutes. It sleeps only at MaxJobCount.
	retrying = regexp.MustCompile(`(?i)[^:\n]*(sleeping and|,) retrying`)
)

var errQueueFull = errors.New("the queue is full")

// lastLookTimeout is how long an interrupted submission waits to learn whether it was taken.
const lastLookTimeout = 400 * time.Millisecond

// Divider shares some work among at most maxTasks tasks. It writes what the tasks need into the
// job's folder, and returns how many tasks there are. It may be called again with a lower limit.
type Divider func(jobDir string, maxTasks int) (tasks int, err error)

// submission is one call of Submit.
type submission struct {
	job     *Job
	folder  store.Folder
	options Options
	notify  func(sentence string)
}

// Submit queues some work as one array, with as many tasks as the cluster will take. It gives notify
// a sentence about whatever delays or changes the request.
func Submit(
	ctx context.Context, folder store.Folder, options Options, divide Divider, notify func(sentence string),
) (*Job, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fmt.Errorf("--slurm needs Slurm's commands: %w", err)
	}
	config := readClusterConfig(ctx)
	dir, err := makeJobDir(folder)
	if err != nil {
		return nil, err
	}
	for _, variable := range ignoredVariables {
		if os.Getenv(variable) != "" {
			notify(variable + " is ignored, as the sweep sets that itself.")
		}
	}
	job := &Job{Dir: dir, User: userName(), Home: config.name(), Output: options.logPattern()}
	s := submission{job: job, folder: folder, options: options, notify: notify}
	maxTasks := min(cmp.Or(options.Tasks, DefaultTasks), config.maxArrayTasks())
	for {
		mayBeQueued, err := s.try(ctx, divide, maxTasks)
		maxTasks = job.Tasks / 2
		switch {
		case job.ID != "":
			return job, job.saveRecord(folder)
		case err == nil:
			return nil, fmt.Errorf(
				"sbatch gave no job id, and squeue shows no job in %s; see --status in a minute",
				dir,
			)
		case mayBeQueued:
			return nil, fmt.Errorf("%w\nThe job may be queued all the same; see --status in a minute", err)
		case errors.Is(err, errQueueFull):
			notify(fmt.Sprintf("Slurm's queue has no room for %d tasks (MaxJobCount); trying %d.", job.Tasks, maxTasks))
		case job.Tasks > 1 && tooManyTasks.MatchString(err.Error()):
			notify(fmt.Sprintf("Slurm's limits refuse %d tasks; trying %d.", job.Tasks, maxTasks))
		default:
			return nil, errors.Join(err, os.RemoveAll(dir), os.RemoveAll(recordPath(folder)))
		}
	}
}

// try submits an array of at most so many tasks. It leaves the job with an id if the job is seen to
// be queued, whatever sbatch says. Otherwise it reports whether the job may be queued all the same.
func (s submission) try(ctx context.Context, divide Divider, maxTasks int) (mayBeQueued bool, err error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	s.job.Tasks, err = divide(s.job.Dir, maxTasks)
	if err != nil {
		return false, err
	}
	// With the record written first, no kill can leave a job that nothing knows of.
	s.job.Submitted = time.Now()
	if err := s.job.saveRecord(s.folder); err != nil {
		return false, err
	}
	output, wasTurnedAway, err := s.runSbatch(ctx)
	if lines := jobIDLine.FindAllStringSubmatch(output, -1); lines != nil {
		last := lines[len(lines)-1] // a site's filter may print other numbers first
		s.job.ID = last[1]
		s.job.Cluster = last[2]
		return true, err
	}

	// A request that timed out, or was cut short, may have been taken all the same.
	lookErr := s.lookForJob(ctx)
	surelyRefused := wasTurnedAway && lookErr == nil
	wasInterrupted := ctx.Err() != nil
	wasUnanswered := err != nil && unanswered.MatchString(err.Error())
	return wasUnanswered || wasInterrupted && !surelyRefused, err
}

// runSbatch also reports whether the controller turned the job away, so that sbatch began to retry.
// It does not wait for room in a full queue if the array can be made smaller, but returns errQueueFull.
func (s submission) runSbatch(ctx context.Context) (output string, wasTurnedAway bool, err error) {
	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	watch := func(stderr string) {
		complaint := retrying.FindString(stderr)
		if complaint == "" || wasTurnedAway {
			return
		}
		wasTurnedAway = true
		if s.job.Tasks > 1 && strings.Contains(complaint, "sleeping") {
			giveUp(errQueueFull)
			return
		}
		s.notify(fmt.Sprintf("sbatch says %q, and will try for two minutes.", strings.TrimSpace(complaint)))
	}
	output, err = runWatching(ctx, watch, "sbatch", s.options.sbatchArgs(s.job)...)
	return output, wasTurnedAway, err
}

// lookForJob gives the job its id if squeue shows it. It takes a short look even after an interruption.
func (s submission) lookForJob(ctx context.Context) error {
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), lastLookTimeout)
		defer cancel()
	}
	_, err := s.job.readQueue(ctx)
	return err
}
