//go:build linux

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study/slurm/slurmtest"
)

// The tests in this file check what only the command can show: its signals, its exit status and its
// text. Packages slurm and sweep test the rest against the same mock site.

// sweeper runs aloha sweep on one study and one folder.
type sweeper struct {
	t         *testing.T
	file, out string
}

func newSweeper(t *testing.T, text string) sweeper {
	t.Helper()
	return sweeper{t: t, file: studyFile(t, text), out: t.TempDir()}
}

func (s sweeper) args(flags string) []string {
	return append([]string{"sweep", s.file, "--out", s.out}, strings.Fields(flags)...)
}

// run checks the exit status of a sweep, and returns all that it printed, on one line.
func (s sweeper) run(flags string, wantStatus int) string {
	s.t.Helper()
	stdout, stderr, status := aloha(s.t, "", s.args(flags)...)
	require.Equal(s.t, wantStatus, status, stderr)
	return oneLine(stdout + stderr)
}

// process returns a sweep as a process of its own, which can be sent a signal.
func (s sweeper) process(flags string) *exec.Cmd {
	return exec.CommandContext(s.t.Context(), "aloha", s.args(flags)...)
}

func TestAJobIsFoundAfterItsSubmissionWasInterrupted(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		site := slurmtest.NewSite(t)
		s := newSweeper(t, smallStudy)
		slow := site.Set(slurmtest.Slow, "")
		process := s.process("--slurm")
		require.NoError(t, process.Start())
		require.Eventually(t, func() bool { return site.JobDir() != "" }, patience, poll)
		require.NoError(t, process.Process.Signal(signal))
		require.NoError(t, os.Remove(slow))
		require.Error(t, process.Wait())
		assert.Contains(t, s.run("--status", 0), "Slurm job 77", signal)
		assert.Contains(t, s.run("--slurm --detach", exitFailed), "job 77 is still working", signal)
	}
}

func TestTheWaitForRoomInTheQueueIsExplainedAndHeedsASignal(t *testing.T) {
	slurmtest.NewSite(t).FillQueue("0")
	process := newSweeper(t, smallStudy).process("--slurm --tasks 1")
	stderr, err := process.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, process.Start())
	lines := bufio.NewScanner(stderr)
	require.True(t, lines.Scan())
	for progressLine.MatchString(lines.Text() + "\n") {
		require.True(t, lines.Scan())
	}
	assert.Contains(t, lines.Text(), `sbatch says "Slurm temporarily unable to accept job`)

	require.NoError(t, process.Process.Signal(syscall.SIGTERM))
	_, err = io.Copy(io.Discard, stderr)
	require.NoError(t, err)
	require.ErrorContains(t, process.Wait(), "exit status 130")
}

func TestAHeldJobFailsTheSweepAndKeepsItsProgram(t *testing.T) {
	site := slurmtest.NewSite(t)
	s := newSweeper(t, smallStudy)
	site.Set(slurmtest.Queue, "0|COMPLETED|None\n1|REQUEUE_HOLD|JobHeldUser")
	assert.Contains(t, s.run("--slurm --tasks 2", exitFailed), "1 in REQUEUE_HOLD; run scontrol release 77")
	for _, state := range []string{"REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT", "PENDING"} {
		site.Set(slurmtest.Queue, "0|COMPLETED|None\n1|"+state+"|JobHeldUser")
		assert.Contains(t, s.run("--status", 0), "run scontrol release 77", state)
	}
	assert.FileExists(t, filepath.Join(site.JobDir(), "aloha"), "the tasks will need it")
}

func TestAHeldTaskIsMentionedWhileOthersRun(t *testing.T) {
	slurmtest.NewSite(t).Set(slurmtest.Queue, "0|RUNNING|None\n1|RESV_DEL_HOLD|ReservationDeleted")
	s := newSweeper(t, smallStudy)
	s.run("--slurm --detach", 0)
	status := s.run("--status", 0)
	assert.Contains(t, status, "as their reservation was deleted")
	assert.NotContains(t, status, "Nothing will run")
}

func TestTasksThatFailFailTheSweep(t *testing.T) {
	site := slurmtest.NewSite(t)
	site.Set(slurmtest.Queue, "0|COMPLETED|None\n1|TIMEOUT|TimeLimit")
	s := newSweeper(t, twoPoints)
	assert.Contains(t, s.run("--slurm", exitFailed), "left 2 points unfinished, as tasks ended 1 in TIMEOUT")

	_, stderr, status := aloha(t, "slurm-task", site.JobDir(), "1")
	require.Zero(t, status, stderr)
	assert.Contains(t, s.run("--status", 0), "Points done: 1.")
}

func TestTheUsersOwnSettingsReachSbatch(t *testing.T) {
	site := slurmtest.NewSite(t)
	site.Set("sbatch", site.Get("sbatch")+"\n"+`echo "$@" > "$MOCK/args"; env > "$MOCK/env"`)
	t.Setenv("SBATCH_OUTPUT", "/mine/%a.out")
	t.Setenv("SBATCH_JOB_NAME", "mine")
	t.Setenv("SBATCH_ERROR", "/lost")
	t.Setenv("SLURM_MEM_PER_NODE", "100")
	s := newSweeper(t, smallStudy)
	printed := s.run("--slurm --detach --tasks %3", 0)
	assert.Contains(t, printed, "job 77 has 8 tasks, with logs in /mine ")
	assert.Contains(t, printed, "SBATCH_ERROR is ignored")
	assert.Contains(t, site.Get("args"), "--array=0-7%3 ")
	assert.NotRegexp(t, "--output|--job-name", site.Get("args"))
	assert.NotContains(t, site.Get("env"), "SLURM_MEM_PER_NODE")
	assert.Contains(t, s.run("--slurm --tasks 5%", exitBadInput), "such as 100, 100%10 or %10")
}
