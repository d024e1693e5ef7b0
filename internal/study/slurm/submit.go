package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/alohabench/alohabench/internal/study/sweep"
)

// Request says how missing work is to be submitted.
type Request struct {
	Tasks   int      // the most in the array
	AtOnce  int      // the most that may run at a time; zero means any number
	Split   bool     // let tasks share a point, if there are more of them than points
	Workers int      // the most in each task; zero means one for each of its cores
	Options []string // the user's own, for sbatch
}

var (
	jobID = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)
	// Each task counts against MaxSubmitJobs, which only a site's database could tell us.
	tooManyTasks = regexp.MustCompile(`(?i)SubmitJob|job submit limit|invalid job array specification`)
	// The controller may have taken a request that it did not answer.
	unanswered = regexp.MustCompile(`(?i)timed out|zero bytes were`)
	// sbatch says this once, and then tries for two minutes. It sleeps only at MaxJobCount.
	retrying = regexp.MustCompile(`(?i)[^:\n]*(sleeping and|,) retrying`)

	errQueueFull = errors.New("the queue is full")
)

// Submit queues the missing work as one array, with as many tasks as the cluster will take.
// It tells of whatever delays or changes the request, in sentences.
func Submit(ctx context.Context, s sweep.Sweep, missing sweep.Missing, request Request, tell func(sentence string)) (*Job, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, fmt.Errorf("--slurm needs Slurm's commands: %w", err)
	}
	config := readConfig(ctx)
	dir, err := prepare(s)
	if err != nil {
		return nil, err
	}
	for _, variable := range ignored() {
		tell(variable + " is ignored, as the sweep sets that itself.")
	}
	job := &Job{Dir: dir, User: userName(), Home: config.name(), Output: ownOutput(request.Options)}
	for tasks := min(request.Tasks, config.largestArray()); ; tasks = job.Tasks / 2 {
		a := assign(s, missing, tasks, request)
		job.Tasks, job.Submitted = a.Tasks, time.Now()
		// With the record written first, no kill can leave a job that nothing knows of.
		mayBeQueued := false
		if err = errors.Join(ctx.Err(), a.save(dir), job.record(s.Folder)); err == nil {
			mayBeQueued, err = job.submit(ctx, request, tell)
		}
		switch {
		case job.ID != "":
			return job, job.record(s.Folder)
		case err == nil:
			return nil, fmt.Errorf("sbatch gave no job id, and squeue shows no job in %s; see --status in a minute", dir)
		case mayBeQueued:
			return nil, fmt.Errorf("%w\nThe job may be queued all the same; see --status in a minute", err)
		case errors.Is(err, errQueueFull):
			tell(fmt.Sprintf("Slurm's queue has no room for %d tasks (MaxJobCount); trying %d.", job.Tasks, job.Tasks/2))
		case job.Tasks > 1 && tooManyTasks.MatchString(err.Error()):
			tell(fmt.Sprintf("Slurm's limits refuse %d tasks; trying %d.", job.Tasks, job.Tasks/2))
		default:
			return nil, errors.Join(err, os.RemoveAll(dir), os.RemoveAll(recordOf(s.Folder)))
		}
	}
}

// submit leaves the job with an id if it is seen to be queued, whatever sbatch says. It does not
// wait for room in a full queue if the array can be made smaller.
func (j *Job) submit(ctx context.Context, request Request, tell func(sentence string)) (mayBeQueued bool, err error) {
	array := fmt.Sprintf("--array=0-%d", j.Tasks-1)
	if request.AtOnce > 0 {
		array += fmt.Sprint("%", request.AtOnce)
	}
	attempt, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	refused := false
	listen := func(complaint string) {
		switch said := retrying.FindString(complaint); {
		case said == "", refused:
		case j.Tasks > 1 && strings.Contains(said, "sleeping"):
			refused = true
			giveUp(errQueueFull)
		default:
			refused = true
			tell(fmt.Sprintf("sbatch says %q, and will try for two minutes.", strings.TrimSpace(said)))
		}
	}
	// The folder is an argument of the script, so no shell ever reads its name.
	output, err := callListening(attempt, listen, "sbatch",
		append(j.withDefaults(request.Options), "--parsable", array, "--chdir="+j.Dir, filepath.Join(j.Dir, scriptName), j.Dir)...)
	if ids := jobID.FindAllStringSubmatch(output, -1); ids != nil { // a site's filter may print first
		j.ID, j.Cluster = ids[len(ids)-1][1], ids[len(ids)-1][2]
		return true, err
	}
	// A request that timed out, or was cut short, may have been taken all the same.
	looking, stop := ctx, context.CancelFunc(func() {})
	if ctx.Err() != nil {
		looking, stop = context.WithTimeout(context.WithoutCancel(ctx), lastLook)
	}
	defer stop()
	_, unknown := j.queue(looking)
	return ctx.Err() != nil && (!refused || unknown != nil) || err != nil && unanswered.MatchString(err.Error()), err
}

// lastLook is how long an interrupted submission waits to learn whether it was taken.
const lastLook = 400 * time.Millisecond
