//go:build linux

package sweep

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study/slurm"
	"github.com/alohabench/alohabench/internal/study/slurm/slurmtest"
)

// submitDetached submits a study, to be split among so many tasks.
func submitDetached(t *testing.T, folder, text string, tasks int) {
	t.Helper()
	result, err := trySweep(t, folder, text, Options{Slurm: &slurm.Options{Tasks: tasks, Split: true}, Detach: true})
	require.NoError(t, err)
	require.Equal(t, tasks, result.Job.Tasks)
}

// runSplit submits a study to be split among so many tasks, and runs each of them.
func runSplit(t *testing.T, folder, text string, tasks int) {
	t.Helper()
	site := slurmtest.NewSite(t)
	submitDetached(t, folder, text, tasks)
	for task := range tasks {
		require.NoError(t, RunTask(t.Context(), site.JobDir(), strconv.Itoa(task)))
	}
	site.Set(slurmtest.Queue, "0|COMPLETED|None")
}

// notices collects the sentences of a sweep.
type notices struct{ strings.Builder }

func (n *notices) add(sentence string) { n.WriteString(sentence + "\n") }

func TestAJobOutOfSightIsNotTakenToHaveEnded(t *testing.T) {
	site := slurmtest.NewSite(t)
	folder := t.TempDir()
	submitDetached(t, folder, twoPoints, 2)
	record := filepath.Join(folder, "slurm", "job.json")
	writeFile(t, record, strings.Replace(readFile(t, record), `"user":"`, `"user":"not-`, 1))
	site.Set(slurmtest.Queue, "")

	for _, options := range []Options{{Slurm: new(slurm.Options)}, {Action: Cancel}} {
		_, err := trySweep(t, folder, twoPoints, options)
		assert.ErrorContains(t, err, "may still be running")
	}
	var said notices
	_, err := trySweep(t, folder, twoPoints, Options{Notify: said.add})
	require.NoError(t, err)
	assert.Contains(t, said.String(), "may still be running")
	program := filepath.Join(site.JobDir(), "aloha")
	assert.FileExists(t, program)

	site.Set(slurmtest.Config, "ClusterName = mock\nPrivateData = none")
	sweepInto(t, folder, twoPoints)
	assert.NoFileExists(t, program, "where every job is shown, this one has ended")
}

func TestAnActiveJobKeepsOtherWorkOutUntilItIsCancelled(t *testing.T) {
	slurmtest.NewSite(t)
	folder := t.TempDir()
	submitDetached(t, folder, twoPoints, 2)
	_, err := trySweep(t, folder, twoPoints, Options{})
	assert.ErrorContains(t, err, "job 77 is still working")

	for _, want := range []string{"Cancelled job 77.\n", "There is no Slurm job to cancel.\n"} {
		var said notices
		_, err := trySweep(t, folder, twoPoints, Options{Action: Cancel, Notify: said.add})
		require.NoError(t, err)
		assert.Equal(t, want, said.String())
	}
	sweepInto(t, folder, twoPoints)
}

func TestTheUserSeesWhyTasksWaitAndHowTheyEnded(t *testing.T) {
	site := slurmtest.NewSite(t)
	site.Set(slurmtest.FirstQueue, "0|PENDING|PartitionTimeLimit")
	site.Set(slurmtest.Queue, "0|TIMEOUT|TimeLimit\n1|OUT_OF_MEMORY|OutOfMemory")
	synctest.Test(t, func(t *testing.T) {
		var said notices
		_, err := trySweep(t, t.TempDir(), twoPoints, Options{Slurm: new(slurm.Options), Notify: said.add})
		assert.Contains(t, said.String(), "reason is PartitionTimeLimit")
		assert.ErrorContains(t, err, "1 in TIMEOUT (ask for more --time")
		assert.ErrorContains(t, err, "1 in OUT_OF_MEMORY (ask for more --mem)")
	})
}

// On NFS, a task can be seen to end before its files can be seen.
func TestResultsThatAppearLateAreWaitedFor(t *testing.T) {
	site := slurmtest.NewSite(t)
	site.Set(slurmtest.Queue, "0|COMPLETED|None")
	folder := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		var task sync.WaitGroup
		defer task.Wait()
		task.Go(func() {
			time.Sleep(time.Minute) // by the fake clock
			assert.NoError(t, RunTask(t.Context(), site.JobDir(), "0"))
		})
		_, err := trySweep(t, folder, smallStudy, Options{Slurm: &slurm.Options{Tasks: 1}})
		require.NoError(t, err)
	})
	assert.Equal(t, tableOf(t, smallStudy), readFile(t, folder, "results.csv"))
}

func TestTheTasksOfASplitPointMayRunInAnyOrderOrTwice(t *testing.T) {
	const text = "nodes = 20\nload = 0.2\nq = 0.3\ncutoff = 3\nreplications = 10\n"
	site := slurmtest.NewSite(t)
	folder := t.TempDir()
	submitDetached(t, folder, text, 4)
	for _, task := range []string{"3", "0", "3", "1"} {
		require.NoError(t, RunTask(t.Context(), site.JobDir(), task))
	}
	assert.ErrorContains(t, RunTask(t.Context(), site.JobDir(), "4"), "not one of the job's 4")

	site.Set(slurmtest.Queue, "2|NODE_FAIL|None")
	result, table := sweepInto(t, folder, text)
	assert.Equal(t, tableOf(t, text), table)
	assert.Contains(t, []int64{2, 3}, result.Ran, "only the share of the task that was lost")
}

func TestADamagedPartIsReplaced(t *testing.T) {
	const text = "burst = true\nnodes = 20\nq = [0.05, 0.1]\ncutoff = 1\n"
	folder := t.TempDir()
	runSplit(t, folder, text, 3)
	_, want := sweepInto(t, folder, text)
	parts, err := filepath.Glob(filepath.Join(folder, "points", "*", "*.parts", "*.json"))
	require.NoError(t, err)
	require.Len(t, parts, 3)
	for _, part := range parts {
		writeFile(t, part, "junk")
	}
	repairing, _ := sweepInto(t, folder, text)
	assert.Contains(t, strings.Join(repairing.Warnings, " "), "damaged")
	repaired, table := sweepInto(t, folder, text)
	assert.NotContains(t, strings.Join(repaired.Warnings, " "), "damaged")
	assert.Equal(t, want, table)
}

func TestAFormatOnePointThatIsSplitGainsItsTestOfRecovery(t *testing.T) {
	alone, split := t.TempDir(), t.TempDir()
	for _, folder := range []string{alone, split} {
		require.NoError(t, os.CopyFS(folder, os.DirFS("../../../cmd/aloha/testdata/v1")))
	}
	text := regexp.MustCompile(`replications = \d+`).
		ReplaceAllString(readFile(t, alone, "study.toml"), "replications = 16")
	_, want := sweepInto(t, alone, text)
	runSplit(t, split, text, 2*len(rowsOf(t, want)))
	_, got := sweepInto(t, split, text)
	assert.Equal(t, want, got)
}

func TestAJobHasItsOwnCopyOfAProtocolsFile(t *testing.T) {
	site := slurmtest.NewSite(t)
	file := writeFile(t, filepath.Join(t.TempDir(), "mine.toml"), "[protocol]\nwait = 3\n")
	// The case has a window in place of the protocol, which must still be read.
	text := "nodes = 2\nload = 0.1\nwarmup = 0\nslots = 100\nreplications = 2\n" +
		"protocol = '" + file + "'\n[[case]]\nwindow = 4"
	submitDetached(t, t.TempDir(), text, 1)
	require.NoError(t, os.Remove(file))
	assert.NoError(t, RunTask(t.Context(), site.JobDir(), "0"))
}
