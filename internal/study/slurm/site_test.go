//go:build linux

package slurm

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study/slurm/slurmtest"
	"github.com/alohabench/alohabench/internal/study/store"
)

// cluster is a mock site with a result folder, and the sentences that submissions have given.
type cluster struct {
	slurmtest.Site
	t       *testing.T
	folder  store.Folder
	notices []string
}

func newCluster(t *testing.T) *cluster {
	t.Helper()
	c := &cluster{Site: slurmtest.NewSite(t), t: t, folder: store.Folder{Path: t.TempDir()}}
	require.NoError(t, os.Mkdir(c.folder.Scratch(), 0o700))
	return c
}

// trySubmit submits work that can keep up to eight tasks busy.
func (c *cluster) trySubmit(options Options) (*Job, error) {
	divide := func(_ string, maxTasks int) (int, error) { return min(8, maxTasks), nil }
	notify := func(sentence string) { c.notices = append(c.notices, sentence) }
	return Submit(c.t.Context(), c.folder, options, divide, notify)
}

func (c *cluster) submit(options Options) *Job {
	c.t.Helper()
	job, err := c.trySubmit(options)
	require.NoError(c.t, err)
	require.Equal(c.t, "77", job.ID)
	return job
}

func (c *cluster) last() (*Job, Queue) {
	c.t.Helper()
	job, queue, err := Last(c.t.Context(), c.folder)
	require.NoError(c.t, err)
	return job, queue
}

// wait waits for a job by a fake clock, so that the pauses take no time.
func (c *cluster) wait(job *Job) (states States, reasons []string, err error) {
	synctest.Test(c.t, func(t *testing.T) {
		onDelay := func(reason string) { reasons = append(reasons, reason) }
		states, err = job.Wait(t.Context(), func(int64, int64) {}, onDelay)
	})
	return states, reasons, err
}

func TestAnArrayKeepsToTheSitesLimits(t *testing.T) {
	c := newCluster(t)
	c.Set(slurmtest.Config, "MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=6")
	assert.Equal(t, 6, c.submit(Options{Sbatch: []string{"--quiet"}}).Tasks)

	c = newCluster(t)
	c.Set(slurmtest.Limit, "3")
	assert.Equal(t, 2, c.submit(Options{}).Tasks)
}

func TestAFullQueueHalvesTheArray(t *testing.T) {
	c := newCluster(t)
	c.FillQueue("3")
	assert.Equal(t, 2, c.submit(Options{}).Tasks)
	assert.Contains(t, c.notices[0], "no room for 8 tasks (MaxJobCount); trying 4")
}

func TestARefusedJobLeavesNothingBehind(t *testing.T) {
	c := newCluster(t)
	c.SetCommand("sbatch", "echo 'invalid partition' >&2; exit 1")
	_, err := c.trySubmit(Options{})
	assert.ErrorContains(t, err, "invalid partition")
	left, err := os.ReadDir(c.folder.Jobs())
	require.NoError(t, err)
	assert.Empty(t, left)
	job, _ := c.last()
	assert.Nil(t, job)
}

func TestAnUnansweredSubmissionIsNotForgotten(t *testing.T) {
	c := newCluster(t)
	c.SetCommand("sbatch", `for dir; do :; done; echo "$dir" > "$MOCK/late"
echo 'Socket timed out on send/recv operation' >&2; exit 1`)
	_, err := c.trySubmit(Options{})
	assert.ErrorContains(t, err, "may be queued all the same")
	_, queue := c.last()
	assert.True(t, queue.Unseen)

	c.Set(slurmtest.Submitted, c.Get("late"))
	job, _ := c.last()
	assert.Equal(t, "77", job.ID)
	assert.FileExists(t, filepath.Join(c.JobDir(), programName))
}

func TestAJobIsUnseenOnlyWhereSlurmCouldHideIt(t *testing.T) {
	c := newCluster(t)
	job := c.submit(Options{})
	c.Set(slurmtest.Queue, "")
	for _, site := range []struct {
		user, config string
		want         bool
	}{
		{user: userName(), config: "ClusterName = mock\nPrivateData = jobs", want: false},
		{user: userName(), config: "ClusterName = other\nPrivateData = none", want: true},
		{user: "another", config: "ClusterName = mock\nPrivateData = jobs", want: true},
		{user: "another", config: "ClusterName = mock\nPrivateData = none", want: false},
		{user: "another", config: "", want: true},
	} {
		job.User = site.user
		require.NoError(t, job.saveRecord(c.folder))
		c.Set(slurmtest.Config, site.config)
		_, queue := c.last()
		assert.Equal(t, site.want, queue.Unseen, site)
	}
}

func TestTasksThatNeverStartedAreCountedFromTheAccounts(t *testing.T) {
	const (
		withArrayOption    = `case "$*" in *--array*) list='1 2 3 4 5 6 7';; *) list='[1-...]';; esac`
		withoutArrayOption = `case "$*" in *--array*) exit 1;; esac; list='[1,3-7%2] 2'`
		printRows          = `dir=$(cat "$MOCK/dir"); echo "77_0|COMPLETED|$dir"
for tasks in $list; do echo "77_$tasks|CANCELLED by 0|$dir"; done`
	)
	c := newCluster(t)
	c.submit(Options{})
	c.Set(slurmtest.Queue, "")
	for _, sacct := range []string{withArrayOption, withoutArrayOption} {
		c.SetCommand("sacct", "set -f\n"+sacct+"\n"+printRows)
		_, queue := c.last()
		assert.Equal(t, States{"COMPLETED": 1, "CANCELLED": 7}, queue.States())
		assert.Equal(t, "7 in CANCELLED", queue.States().Failures())
	}
}

func TestHeldTasksEndTheWaitWithTheirReason(t *testing.T) {
	c := newCluster(t)
	job := c.submit(Options{})
	for task, hold := range map[string]string{
		"REQUEUE_HOLD|JobHeldUser":            "REQUEUE_HOLD",
		"RESV_DEL_HOLD|JobHeldUser":           "RESV_DEL_HOLD",
		"SPECIAL_EXIT|JobHeldUser":            "SPECIAL_EXIT",
		"PENDING|launch failed requeued held": "REQUEUE_HOLD",
		"PENDING|JobHeldUser":                 "JobHeldUser",
		"PENDING|JobHeldAdmin":                "JobHeldAdmin",
	} {
		c.Set(slurmtest.Queue, "0|COMPLETED|None\n1|"+task)
		_, _, err := c.wait(job)
		assert.ErrorIs(t, err, ErrHeld, task)
		assert.ErrorContains(t, err, "1 in "+hold+"; run scontrol release 77")
	}
}

func TestAHoldThatIsSeenOnceDoesNotEndTheWait(t *testing.T) {
	c := newCluster(t)
	job := c.submit(Options{})
	c.Set(slurmtest.FirstQueue, "0|PENDING|JobHeldUser")
	c.Set(slurmtest.Queue, "0|COMPLETED|None")
	states, reasons, err := c.wait(job)
	require.NoError(t, err)
	assert.Equal(t, States{"COMPLETED": 1}, states)
	assert.Equal(t, []string{"JobHeldUser"}, reasons)
}

func TestTheWaitRemembersTasksThatSlurmHasForgotten(t *testing.T) {
	c := newCluster(t)
	job := c.submit(Options{})
	c.Set(slurmtest.FirstQueue, "0|TIMEOUT|TimeLimit\n1|RUNNING|None")
	c.Set(slurmtest.Queue, "1|COMPLETED|None")
	states, _, err := c.wait(job)
	require.NoError(t, err)
	assert.Equal(t, States{"TIMEOUT": 1, "COMPLETED": 1}, states)
}

func TestTheWaitGivesUpOnAControllerThatNeverAnswers(t *testing.T) {
	c := newCluster(t)
	job := c.submit(Options{})
	c.SetCommand("squeue", `printf x >> "$MOCK/calls"; echo 'Unable to contact' >&2; exit 1`)
	_, _, err := c.wait(job)
	assert.ErrorContains(t, err, "Unable to contact")
	assert.Len(t, c.Get("calls"), 11)
}

func TestACancelledJobIsForgottenButForItsLogs(t *testing.T) {
	c := newCluster(t)
	job := c.submit(Options{})
	require.NoError(t, job.Cancel(t.Context()))
	_, queue := c.last()
	assert.Zero(t, queue.States().Active())
	require.NoError(t, job.Forget(c.folder))
	assert.NoFileExists(t, filepath.Join(job.Dir, programName))
	assert.DirExists(t, job.Logs())
}
