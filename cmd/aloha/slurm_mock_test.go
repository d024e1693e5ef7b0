//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/testkit"
)

// mockCommands stand in for a site that one machine cannot be. Each reads files in $MOCK.
var mockCommands = map[string]string{
	"sbatch": `for word; do case $word in --array=0-*) last=${word#*-*-*-}; last=${last%\%*};; -Q|--quiet) quiet=1;; esac; dir=$word; done
[ "$last" -lt "$(cat "$MOCK/limit")" ] || { echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1; }
echo "$dir" > "$MOCK/dir"
while [ -e "$MOCK/slow" ]; do sleep 0.01; done
[ -n "$quiet" ] || echo 77`,
	// The first call after a submission may see the job in another state than the later ones.
	"squeue": `[ -e "$MOCK/dir" ] || exit 0
states=$MOCK/queue; [ -e "$MOCK/first" ] && mv "$MOCK/first" "$MOCK/seen" && states=$MOCK/seen
sed "s#.*#77|&|$(cat "$MOCK/dir")#" "$states"`,
	"scontrol": `cat "$MOCK/config"`,
	"sacct":    "exit 1",
}

type mockSlurm struct {
	*testing.T
	dir, study, out string
}

func newMockSlurm(t *testing.T) mockSlurm {
	t.Helper()
	m := mockSlurm{t, t.TempDir(), studyFile(t, smallStudy), t.TempDir()}
	for name, script := range mockCommands {
		require.NoError(t, os.Chmod(m.set(name, "#!/bin/sh\n"+script), 0o700))
	}
	m.set("limit", "1000")
	m.set("queue", "0|RUNNING|None")
	m.set("config", "ClusterName = mock\nPrivateData = jobs")
	t.Setenv("MOCK", m.dir)
	t.Setenv("PATH", m.dir+":"+os.Getenv("PATH"))
	return m
}

func (m mockSlurm) set(name, text string) string {
	return write(m.T, filepath.Join(m.dir, name), text+"\n")
}

func (m mockSlurm) args(flags string) []string {
	return append([]string{"sweep", m.study, "--out", m.out}, strings.Fields(flags)...)
}

// sweep returns all that was printed, on one line.
func (m mockSlurm) sweep(flags string, wantStatus int) string {
	m.Helper()
	stdout, stderr, status := aloha(m.T, "", m.args(flags)...)
	require.Equal(m, wantStatus, status, stderr)
	return strings.Join(strings.Fields(stdout+stderr), " ")
}

func (m mockSlurm) jobFolder() string { return strings.TrimSpace(read(m.T, m.dir, "dir")) }

func (m mockSlurm) awaitSubmission() {
	require.Eventually(m, func() bool { text, _ := os.ReadFile(filepath.Join(m.dir, "dir")); return len(text) > 0 }, patience, poll)
}

func TestAnArrayKeepsToTheSitesLimits(t *testing.T) {
	m := newMockSlurm(t)
	m.set("config", "MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=6")
	assert.Contains(t, m.sweep("--slurm --detach -- --quiet", 0), "job 77 has 6 tasks")

	m = newMockSlurm(t)
	m.set("limit", "3")
	assert.Contains(t, m.sweep("--slurm --detach", 0), "job 77 has 2 tasks")
}

func TestAJobOutOfSightIsNotTakenToHaveEnded(t *testing.T) {
	m := newMockSlurm(t)
	m.sweep("--slurm --detach", 0)
	record := filepath.Join(m.out, "slurm", "job.json")
	write(t, record, strings.Replace(read(t, record), `"user":"`, `"user":"not-`, 1))
	write(t, filepath.Join(m.dir, "queue"), "")

	assert.Contains(t, m.sweep("--slurm", exitFailed), "may still be running")
	assert.Contains(t, m.sweep("", 0), "may still be running")
	assert.FileExists(t, filepath.Join(m.jobFolder(), "aloha"))

	m.set("config", "ClusterName = mock\nPrivateData = none")
	m.sweep("", 0)
	assert.NoFileExists(t, filepath.Join(m.jobFolder(), "aloha"), "where every job is shown, it has ended")
}

func TestAJobIsFoundAfterItsSubmissionWasInterrupted(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		m := newMockSlurm(t)
		slow := m.set("slow", "")
		command := exec.CommandContext(t.Context(), "aloha", m.args("--slurm")...)
		require.NoError(t, command.Start())
		m.awaitSubmission()
		require.NoError(t, command.Process.Signal(signal))
		require.NoError(t, os.Remove(slow))
		require.Error(t, command.Wait())
		assert.Contains(t, m.sweep("--status", 0), "Slurm job 77", signal)
		assert.Contains(t, m.sweep("--slurm --detach", exitFailed), "job 77 is still working", signal)
	}
}

func TestTheUserSeesWhyTasksWaitAndHowTheyEnded(t *testing.T) {
	m := newMockSlurm(t)
	m.set("first", "0|PENDING|PartitionTimeLimit")
	m.set("queue", "0|TIMEOUT|TimeLimit\n1|OUT_OF_MEMORY|OutOfMemory")
	said := m.sweep("--slurm --tasks 2", exitFailed)
	for _, want := range []string{"reason is PartitionTimeLimit", "1 in TIMEOUT (ask for more --time", "1 in OUT_OF_MEMORY (ask for more --mem)"} {
		assert.Contains(t, said, want)
	}
}

// On NFS, a task can be seen to end before its files are.
func TestResultsThatAppearLateAreWaitedFor(t *testing.T) {
	testkit.Slow(t)
	m := newMockSlurm(t)
	m.set("queue", "0|COMPLETED|None")
	command, stderr := exec.CommandContext(t.Context(), "aloha", m.args("--slurm --tasks 1")...), new(strings.Builder)
	command.Stderr = stderr
	require.NoError(t, command.Start())
	m.awaitSubmission()
	time.Sleep(time.Second)
	_, complaint, status := aloha(t, "slurm-task", m.jobFolder(), "0")
	require.Zero(t, status, complaint)
	require.NoError(t, command.Wait(), stderr)
	_, want := sweepInto(t, t.TempDir(), smallStudy)
	assert.Equal(t, want, read(t, m.out, "results.csv"))
}

func TestTheTasksOfASplitPointMayRunInAnyOrderOrTwice(t *testing.T) {
	const text = "nodes = 20\nload = 0.2\nq = 0.3\ncutoff = 3\nreplications = 10\n"
	m := newMockSlurm(t)
	m.study = studyFile(t, text)
	assert.Contains(t, m.sweep("--slurm --detach --tasks 4", 0), "has 4 tasks")
	for _, task := range []string{"3", "0", "3", "1"} {
		_, stderr, status := aloha(t, "slurm-task", m.jobFolder(), task)
		require.Zero(t, status, stderr)
	}
	m.set("queue", "2|NODE_FAIL|None")
	ran, got := sweepInto(t, m.out, text)
	_, want := sweepInto(t, t.TempDir(), text)
	assert.Equal(t, want, got)
	assert.Contains(t, []int64{2, 3}, ran, "only the lost task's share")
}

func TestAnUnansweredSubmissionIsNotForgotten(t *testing.T) {
	m := newMockSlurm(t)
	m.set("sbatch", "#!/bin/sh\nfor dir; do :; done; echo \"$dir\" > \"$MOCK/late\"; echo 'Socket timed out on send/recv operation' >&2; exit 1")
	assert.Contains(t, m.sweep("--slurm", exitFailed), "may be queued all the same")
	require.NoError(t, os.Rename(filepath.Join(m.dir, "late"), filepath.Join(m.dir, "dir")))
	assert.Contains(t, m.sweep("--status", 0), "Slurm job 77")
	assert.FileExists(t, filepath.Join(m.jobFolder(), "aloha"))
}

// runSplit submits the study as some tasks, and runs each.
func (m mockSlurm) runSplit(tasks int) {
	m.Helper()
	require.Contains(m, m.sweep(fmt.Sprint("--slurm --detach --tasks ", tasks), 0), fmt.Sprintf("has %d tasks", tasks))
	for task := range tasks {
		_, stderr, status := aloha(m.T, "slurm-task", m.jobFolder(), fmt.Sprint(task))
		require.Zero(m, status, stderr)
	}
	m.set("queue", "0|COMPLETED|None")
}

func TestADamagedPartIsReplaced(t *testing.T) {
	const text = "burst = true\nnodes = 20\nq = [0.05, 0.1]\ncutoff = 1\n"
	m := newMockSlurm(t)
	m.study = studyFile(t, text)
	m.runSplit(3)
	_, want := sweepInto(t, m.out, text)
	parts, err := filepath.Glob(filepath.Join(m.out, "points", "*", "*.parts", "*.json"))
	require.NoError(t, err)
	require.Len(t, parts, 3)
	for _, part := range parts {
		write(t, part, "junk")
	}
	assert.Contains(t, m.sweep("", 0), "damaged")
	assert.NotContains(t, m.sweep("", 0), "damaged")
	assert.Equal(t, want, read(t, m.out, "results.csv"))
}

func TestAFormatOnePointThatIsSplitGainsItsTestOfRecovery(t *testing.T) {
	m := newMockSlurm(t)
	alone, text := copyFixture(t, "v1")
	text = regexp.MustCompile(`replications = \d+`).ReplaceAllString(text, "replications = 16")
	_, want := sweepInto(t, alone, text)
	m.out, _ = copyFixture(t, "v1")
	m.study = studyFile(t, text)
	m.runSplit(2 * len(rowsOf(t, want)))
	_, got := sweepInto(t, m.out, text)
	assert.Equal(t, want, got)
}
