//go:build unix

package main

import (
	"bytes"
	"context"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/testkit"
)

const (
	patience = 2 * time.Minute
	poll     = 2 * time.Millisecond
)

// longStudy has enough points to be stopped part-way many times.
const longStudy = `nodes = [10, 50]
load = 0.3
q = { from = 0.01, to = 0.5, count = 30 }
cutoff = [1, 3]
warmup = 1e3
slots = 5e4
replications = 8
`

// killedStudy has 60 points. None is near the edge of recovery, where the test of recovery takes long.
const killedStudy = `nodes = [5, 10]
load = 0.1
q = { from = 0.3, to = 0.5, count = 15 }
cutoff = [1, 2]
warmup = 1e3
slots = 5e4
replications = 8
`

// startSweep returns once the sweep has stored a point more.
func startSweep(t *testing.T, study, out string) (*exec.Cmd, *bytes.Buffer) {
	t.Helper()
	before := len(pointFiles(t, out))
	command := exec.CommandContext(t.Context(), "aloha", "sweep", study, "--out", out, "--workers", "2")
	stderr := new(bytes.Buffer)
	command.Stderr = stderr
	require.NoError(t, command.Start())
	require.Eventually(t, func() bool { return len(pointFiles(t, out)) > before }, patience, poll)
	return command, stderr
}

func TestTenKillsLoseNothing(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	t.Run("steady", func(t *testing.T) { killTenTimes(t, killedStudy, 60) })
	t.Run("bursts", func(t *testing.T) { killTenTimes(t, burstStudy, 52) })
}

func killTenTimes(t *testing.T, text string, points int64) {
	t.Helper()
	_, want := sweepInto(t, t.TempDir(), text)
	study := studyFile(t, text)
	out := t.TempDir()
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		command, _ := startSweep(t, study, out)
		time.Sleep(time.Duration(random.Int64N(int64(8 * time.Millisecond))))
		require.NoError(t, command.Process.Kill())
		require.ErrorContains(t, command.Wait(), "killed")
	}
	ran, got := sweepInto(t, out, text)
	assert.Equal(t, want, got)
	assert.LessOrEqual(t, ran, (points-10)*8)
	left, err := os.ReadDir(filepath.Join(out, "scratch"))
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestCtrlCExitsWith130(t *testing.T) {
	t.Parallel()
	endless := strings.Replace(longStudy, "count = 30", "count = 3000", 1)
	command, stderr := startSweep(t, studyFile(t, endless), t.TempDir())
	require.NoError(t, command.Process.Signal(os.Interrupt))
	require.Error(t, command.Wait())
	assert.Equal(t, exitInterrupted, command.ProcessState.ExitCode())
	assert.True(t, strings.HasSuffix(stderr.String(), "aloha: interrupted\n"), stderr)
}

// Reading a pipe that nobody writes to stands for any step that is deaf to its context.
func TestCtrlCEndsACommandThatIsNotListening(t *testing.T) {
	t.Parallel()
	pipe := filepath.Join(t.TempDir(), "study.toml")
	require.NoError(t, exec.CommandContext(t.Context(), "mkfifo", pipe).Run())
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, "aloha", "sweep", pipe, "--dry-run")
	require.NoError(t, command.Start())
	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0) // returns once the command has opened it
	require.NoError(t, err)
	require.NoError(t, command.Process.Signal(os.Interrupt))
	require.Error(t, command.Wait())
	assert.Equal(t, exitInterrupted, command.ProcessState.ExitCode())
	require.NoError(t, writer.Close())
}

// endlessAtOnePoint is a study. The second of its points would run for many minutes, and the third is the first again.
const endlessAtOnePoint = `q = 1e-3
cutoff = 1
window = 1000
warmup = 0
slots = 1e9
replications = 64
workers = 1
[[case]]
name = "idle"
nodes = 1
load = 0
[[case]]
name = "busy"
nodes = 1000
load = 0.3
[[case]]
name = "idle again"
nodes = 1
load = 0
`

func TestAStoppedSweepLeavesATableOfItsFinishedPoints(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{syscall.SIGTERM, os.Kill} {
		if signal == os.Kill && testing.Short() {
			continue // it waits for the table to be renewed
		}
		study := studyFile(t, endlessAtOnePoint)
		out := t.TempDir()
		unfinishedPoints := func() []string {
			return decode[struct {
				Unfinished []string `json:"unfinished_points"`
			}](t, "sweep --status", study, "--out", out).Unfinished
		}
		command, stderr := startSweep(t, study, out)
		require.Eventually(t, func() bool {
			_, err := os.Stat(filepath.Join(out, "results.csv"))
			return err == nil || signal != os.Kill && len(unfinishedPoints()) == 1
		}, patience, 10*poll)
		require.NoError(t, command.Process.Signal(signal))
		require.Error(t, command.Wait())
		if signal != os.Kill {
			assert.Contains(t, oneLine(stderr.String()), "has 2 of the 3 points")
		}

		rows := rowsOf(t, read(t, out, "results.csv"))
		require.Len(t, rows, 2)
		assert.Equal(t, []string{"idle", "idle again"}, []string{rows[0]["case"], rows[1]["case"]})
		const unfinished = "busy: n=1000 load=0.3 q=0.001 K=1 window=1000"
		assert.Equal(t, []string{unfinished}, unfinishedPoints())
		stdout, _, _ := aloha(t, "sweep --status", study, "--out", out)
		assert.Contains(t, stdout, unfinished)
	}
}

// A limit on the size of files fails a write part-way, as a full disk does.
func TestAFailedWriteIsAClearErrorAndDamagesNothing(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	_, results := sweepInto(t, out, smallStudy)
	larger := strings.Replace(smallStudy, "replications = 8", "replications = 9", 1)
	const script = `ulimit -f 1; exec aloha sweep "$0" --out "$1"`
	output, err := exec.CommandContext(t.Context(), "sh", "-c", script, studyFile(t, larger), out).CombinedOutput()
	require.ErrorContains(t, err, "exit status 1")
	assert.Regexp(t, `writing\s`+regexp.QuoteMeta(out), string(output))
	assert.Equal(t, results, read(t, out, "results.csv"))
	ran, _ := sweepInto(t, out, larger)
	assert.Equal(t, int64(8), ran)
}

func TestTheReportIsWrittenThoughNobodyReadsTheText(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "report.html")
	const script = `aloha verify --claim series --report "$0" | true`
	require.NoError(t, exec.CommandContext(t.Context(), "sh", "-c", script, path).Run())
	assert.Contains(t, read(t, path), "</html>")
}
