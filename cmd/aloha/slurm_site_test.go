//go:build linux

package main

import (
	"bufio"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study/sweep"
)

func TestHeldTasksEndTheWaitWithTheirReason(t *testing.T) {
	for _, state := range []string{"REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"} {
		m := newMockSlurm(t)
		m.set("queue", "0|COMPLETED|None\n1|"+state+"|JobHeldUser")
		assert.Contains(t, m.sweep("--slurm --tasks 2", exitFailed), "1 in "+state+"; run scontrol release 77")
		assert.Contains(t, m.sweep("--status", 0), "run scontrol release 77")
		assert.FileExists(t, filepath.Join(m.jobFolder(), "aloha"), "the tasks will need it")
	}
}

func TestAHeldTaskIsMentionedWhileOthersRun(t *testing.T) {
	m := newMockSlurm(t)
	m.set("queue", "0|RUNNING|None\n1|RESV_DEL_HOLD|ReservationDeleted")
	m.sweep("--slurm --detach", 0)
	said := m.sweep("--status", 0)
	assert.Contains(t, said, "as their reservation was deleted")
	assert.NotContains(t, said, "Nothing will run")
}

// fullQueue makes sbatch retry for ever, in a child, for an array of more than some tasks.
func (m mockSlurm) fullQueue(room string) {
	m.set("limit", room)
	m.set("sbatch", strings.Replace(read(m.T, m.dir, "sbatch"), `AssocMaxSubmitJobLimit" >&2;`, `Slurm temporarily unable to accept job, sleeping and retrying" >&2; sleep 3600;`, 1))
}

func TestAFullQueueHalvesTheArray(t *testing.T) {
	m := newMockSlurm(t)
	m.fullQueue("3")
	said := m.sweep("--slurm --detach", 0)
	assert.Contains(t, said, "no room for 8 tasks (MaxJobCount); trying 4")
	assert.Contains(t, said, "job 77 has 2 tasks")
}

func TestTheWaitForRoomInTheQueueIsExplainedAndHeedsASignal(t *testing.T) {
	m := newMockSlurm(t)
	m.fullQueue("0")
	command := exec.CommandContext(t.Context(), "aloha", m.args("--slurm --tasks 1")...)
	stderr, err := command.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, command.Start())
	lines := bufio.NewScanner(stderr)
	require.True(t, lines.Scan())
	assert.Contains(t, lines.Text(), `sbatch says "Slurm temporarily unable to accept job`)
	require.NoError(t, command.Process.Signal(syscall.SIGTERM))
	_, err = io.Copy(io.Discard, stderr)
	require.NoError(t, err)
	require.ErrorContains(t, command.Wait(), "exit status 130")
}

func TestTasksThatNeverStartedAreCountedFromTheAccounts(t *testing.T) {
	const (
		rows    = `echo "77_0|COMPLETED|$(cat "$MOCK/dir")"; for tasks in $list; do echo "77_$tasks|CANCELLED by 0|$(cat "$MOCK/dir")"; done`
		without = `case "$*" in *--array*) exit 1;; esac; list='[1,3-7%2] 2'; `
		with    = `case "$*" in *--array*) list='1 2 3 4 5 6 7';; *) list='[1-...]';; esac; `
	)
	for _, sacct := range []string{with, without} {
		m := newMockSlurm(t)
		m.sweep("--slurm --detach", 0)
		write(t, filepath.Join(m.dir, "queue"), "")
		m.set("sacct", "#!/bin/sh\nset -f; "+sacct+rows)
		assert.Contains(t, m.sweep("--status", 0), "7 in CANCELLED")
	}
}

func TestTheUsersOwnSettingsReachSbatch(t *testing.T) {
	m := newMockSlurm(t)
	m.set("sbatch", read(t, m.dir, "sbatch")+`echo "$@" > "$MOCK/args"; env > "$MOCK/env"`)
	for variable, value := range map[string]string{"SBATCH_OUTPUT": "/mine/%a.out", "SBATCH_JOB_NAME": "mine", "SBATCH_ERROR": "/lost", "SLURM_MEM_PER_NODE": "100"} {
		t.Setenv(variable, value)
	}
	said := m.sweep("--slurm --detach --tasks %3", 0)
	assert.Contains(t, said, "has 8 tasks, with logs in /mine ")
	assert.Contains(t, said, "SBATCH_ERROR is ignored")
	assert.Contains(t, read(t, m.dir, "args"), "--array=0-7%3 ")
	assert.NotRegexp(t, "--output|--job-name", read(t, m.dir, "args"))
	assert.NotContains(t, read(t, m.dir, "env"), "SLURM_MEM_PER_NODE")
	assert.Contains(t, m.sweep("--slurm --tasks 5%", exitBadInput), "such as 100, 100%10 or %10")
}

// realSweep returns all that was printed, on one line.
func realSweep(t *testing.T, study, out, flags string, wantStatus int) string {
	t.Helper()
	return mockSlurm{T: t, study: study, out: out}.sweep(flags, wantStatus)
}

func TestOnARealSlurmATaskHasItsOwnMemoryAndNotItsSubmitters(t *testing.T) {
	startSlurm(t)
	study, out := studyFile(t, "nodes = 2e7\nload = 0.1\nq = 1e-8\ncutoff = 1\nwarmup = 0\nslots = 100\nreplications = 2\n"), t.TempDir()
	said, err := exec.CommandContext(t.Context(), "salloc", "--mem=100", "aloha", "sweep", study, "--out", out, "--slurm", "--", "--mem-per-cpu=600").CombinedOutput()
	require.NoError(t, err, "%s", said)
	assert.Len(t, rowsOf(t, read(t, out, "results.csv")), 1)
}

func TestOnARealSlurmAnArrayIsHalvedThrottledAndNamed(t *testing.T) {
	startSlurm(t, "MaxJobCount=4")
	study, out, logs := studyFile(t, smallStudy), t.TempDir(), t.TempDir()
	require.NotEmpty(t, slurmSays(t, "sbatch", "--hold", "--job-name=other", "--wrap=true"))
	t.Setenv("SBATCH_JOB_NAME", "mine")
	t.Setenv("SBATCH_OUTPUT", filepath.Join(logs, "%a.out"))
	said := realSweep(t, study, out, "--slurm --detach --tasks 4%1 -- --hold", 0)
	assert.Contains(t, said, "no room for 4 tasks")
	assert.Contains(t, said, "has 2 tasks, with logs in "+logs)
	assert.Equal(t, "0-1%1", slurmSays(t, "squeue", "-h", "--name=mine", "-o", "%K"))
	slurmSays(t, "scontrol", "release", slurmSays(t, "squeue", "-h", "--name=mine", "-o", "%F"))
	realSweep(t, study, out, "--slurm", 0)
	assert.FileExists(t, filepath.Join(logs, "1.out"))
}

func TestOnARealSlurmHeldTasksEndTheWait(t *testing.T) {
	startSlurm(t)
	study, out := studyFile(t, endlessAtOnePoint), t.TempDir()
	for state, how := range map[string][]string{"REQUEUE_HOLD": {"requeuehold"}, "SPECIAL_EXIT": {"requeuehold", "State=SpecialExit"}} {
		job := decode[sweep.Result](t, "sweep --slurm --detach --tasks 1", study, "--out", out).Job.ID
		require.Eventually(t, func() bool { return slurmSays(t, "squeue", "-h", "-o", "%T") == "RUNNING" }, patience, 50*poll)
		slurmSays(t, "scontrol", append(how, job)...)
		assert.Contains(t, realSweep(t, study, out, "--slurm", exitFailed), "1 in "+state)
		assert.Contains(t, realSweep(t, study, out, "--cancel", 0), "Cancelled job "+job)
	}
}
