package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/simulate"
	"github.com/alohabench/alohabench/internal/study/store"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

const smallStudy = "nodes = [5, 20]\nload = 0.2\nq = [0.1, 0.3]\ncutoff = [1, inf]\nslots = 2000\ndelays = true\nreplications = 8\n"

func write(t *testing.T, path, text string) string {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(text)
}

func studyFile(t *testing.T, text string) string {
	return write(t, filepath.Join(t.TempDir(), "study.toml"), text)
}

// sweepInto returns the replications that it ran, and the results.
func sweepInto(t *testing.T, out, text string) (int64, string) {
	t.Helper()
	return decode[sweep.Result](t, "sweep", studyFile(t, text), "--out", out).Ran, read(t, out, "results.csv")
}

func pointFiles(t *testing.T, out string) []string {
	t.Helper()
	folders, _ := os.ReadDir(filepath.Join(out, "points")) // none yet is an answer
	var files []string
	for _, folder := range folders {
		entries, err := os.ReadDir(filepath.Join(out, "points", folder.Name()))
		require.NoError(t, err)
		for _, entry := range entries {
			files = append(files, filepath.Join(out, "points", folder.Name(), entry.Name()))
		}
	}
	return files
}

func rowsOf(t *testing.T, results string) (rows []map[string]string) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(results)).ReadAll()
	require.NoError(t, err)
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestOnlyWhatIsNewIsRun(t *testing.T) {
	out := t.TempDir()
	ran, first := sweepInto(t, out, smallStudy)
	assert.Equal(t, int64(8*8), ran)

	larger := strings.NewReplacer("replications = 8", "replications = 16", "[5, 20]", "[5, 10, 20]").Replace(smallStudy)
	ran, extended := sweepInto(t, out, larger)
	assert.Equal(t, int64(12*16-8*8), ran)
	_, uninterrupted := sweepInto(t, t.TempDir(), larger)
	assert.Equal(t, uninterrupted, extended)

	ran, again := sweepInto(t, out, smallStudy)
	assert.Zero(t, ran)
	assert.Equal(t, first, again)
}

func TestAPointHasTheNumbersThatSimulateGives(t *testing.T) {
	_, results := sweepInto(t, t.TempDir(), smallStudy+"seed = 9")
	row := rowsOf(t, results)[6]
	simulated := decode[simulate.Result](t, "simulate --nodes 20 --load 0.2 --q 0.3 --cutoff 1 --slots 2000 --delays --replications 8 --seed 9")
	assert.Equal(t, fmt.Sprint(simulated.Config.Settings.Warmup), row["warmup"])
	require.Len(t, simulated.Metrics, 13)
	for metric, m := range simulated.Metrics {
		assert.Equal(t, show.Exact(float64(m.Mean)), row[string(metric)], metric)
		assert.Equal(t, show.Exact(float64(m.High)), row[string(metric)+"_high"], metric)
	}
}

func TestAStudySaysWhichPointsRecover(t *testing.T) {
	const study = "nodes = 50\nload = 0.3\nq = [0.02, 0.05, 0.17]\ncutoff = [1, 2]\nwarmup = 2e5\nslots = 1e5\n"
	result := decode[sweep.Result](t, "sweep", studyFile(t, study), "--out", t.TempDir())
	var got []string
	for _, row := range rowsOf(t, read(t, *result.Results)) {
		got = append(got, strings.Join([]string{row["recovers"], row["state"], row["stationary"], row["refined_in_range"]}, " "))
	}
	assert.Equal(t, "true stationary true true", got[0])
	assert.Equal(t, "false metastable false false", got[2])
	assert.Equal(t, "true stationary true false", got[3])
	assert.Equal(t, "false growing false false", got[4])
	assert.Equal(t, "false metastable false false", got[5])
	assert.Contains(t, result.Warnings[0], "3 of 6 points do not recover")
}

func TestAStudyNeedsNoParameterThatPlaysNoPart(t *testing.T) {
	const lengths = "nodes = 2\nwarmup = 1e3\nslots = 1e5\n"
	_, results := sweepInto(t, t.TempDir(), lengths+"cutoff = 0\nq0 = 0.5\nstart = 'saturated'")
	throughput, err := strconv.ParseFloat(rowsOf(t, results)[0]["throughput"], 64)
	require.NoError(t, err)
	assert.InDelta(t, 0.5, throughput, 0.003, "one of two coins falls heads")

	_, stderr, status := aloha(t, "sweep --dry-run", studyFile(t, lengths+"cutoff = 1\nq = 0.5\nstart = ['saturated', 'empty']"))
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, strings.ReplaceAll(stderr, "\n", " "), "load is missing")
}

func TestDamageIsReportedAndRecomputed(t *testing.T) {
	out := t.TempDir()
	_, want := sweepInto(t, out, smallStudy)
	files := pointFiles(t, out)
	write(t, files[0], "")
	write(t, files[1], read(t, files[1])[:200])
	write(t, files[2], strings.Replace(read(t, files[2]), "[[250,", "[[251,", 1))
	write(t, files[3], read(t, files[4]))

	stdout, stderr, status := aloha(t, "sweep", studyFile(t, smallStudy), "--out", out)
	require.Zero(t, status, stderr)
	assert.Equal(t, 4, strings.Count(strings.ReplaceAll(stderr, "\n", " "), "is damaged"), stderr)
	assert.Contains(t, stdout, "Ran 32 replications")
	assert.Equal(t, want, read(t, out, "results.csv"))
}

func TestOtherResultsAreNeverMixedInOrOverwritten(t *testing.T) {
	out := t.TempDir()
	_, results := sweepInto(t, out, smallStudy)
	refused := func(text, want string) {
		_, stderr, status := aloha(t, "sweep", studyFile(t, text), "--out", out)
		assert.Equal(t, exitBadInput, status)
		assert.Contains(t, strings.ReplaceAll(stderr, "\n", " "), want)
		assert.Equal(t, results, read(t, out, "results.csv"))
	}
	refused(smallStudy+"seed = 2", "seed is 1 there and 2 here")
	refused(strings.Replace(smallStudy, "[5, 20]", "7", 1)+"seed = 2", "seed is 1 there and 2 here")
	refused(strings.Replace(smallStudy, "2000", "3000", 1), "slots is 2000 there and 3000 here")

	last := pointFiles(t, out)[7]
	sound := read(t, last)
	write(t, last, strings.Replace(sound, `"format_version":`, `"format_version":9`, 1))
	refused(smallStudy, "the format version is 9")
	require.NoError(t, os.RemoveAll(filepath.Join(out, "points")))
	refused(smallStudy, "no stored counts")
}

func TestASecondSweepIsTurnedAway(t *testing.T) {
	out := t.TempDir()
	unlock, err := store.Folder{Path: out}.Lock()
	require.NoError(t, err)
	_, stderr, status := aloha(t, "sweep", studyFile(t, smallStudy), "--out", out)
	assert.Equal(t, exitFailed, status)
	assert.Contains(t, stderr, "another sweep is using")
	require.NoError(t, unlock())
}

func TestALargePointIsFilledFewerTimesUntilMoreAreAskedFor(t *testing.T) {
	if testing.Short() {
		t.Skip("fills 1e5 nodes")
	}
	const text = "nodes = 1e5\nload = 0.3\nq = 1e-5\ncutoff = 1\n"
	out := t.TempDir()
	ranBy := func(text string) int64 { return decode[sweep.Result](t, "sweep", studyFile(t, text), "--out", out).Ran }
	first := ranBy(text)
	assert.Contains(t, []int64{4, 8}, first)
	table := read(t, out, "results.csv")
	assert.Equal(t, 10-first, ranBy(text+"replications = 10\n"))
	assert.Zero(t, ranBy(text))
	assert.Equal(t, table, read(t, out, "results.csv"))
}
