package main

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/simulate"
)

// copyFixture returns a copy of a stored folder, and its study.
func copyFixture(t *testing.T, name string) (out, study string) {
	t.Helper()
	out = t.TempDir()
	require.NoError(t, os.CopyFS(out, os.DirFS(filepath.Join("testdata", name))))
	return out, read(t, out, "study.toml")
}

// sameCells checks every cell of a row that was written with a fixture.
func sameCells(t *testing.T, want, got map[string]string) {
	t.Helper()
	for column, cell := range want {
		require.Contains(t, got, column)
		if cell == got[column] {
			continue
		}
		// Only the last digits of a number may differ, between processors.
		then, err := strconv.ParseFloat(cell, 64)
		require.NoError(t, err, "%s was %q and is %q", column, cell, got[column])
		now, err := strconv.ParseFloat(got[column], 64)
		require.NoError(t, err, column)
		tolerance := 1e-9
		if want["estimator"] == "controlled" {
			tolerance = 1e-6 // a fit loses more of them
		}
		assert.InEpsilon(t, then, now, tolerance, column)
	}
}

func contentsOfPoints(t *testing.T, out string) (contents []string) {
	t.Helper()
	require.NoError(t, filepath.WalkDir(filepath.Join(out, "points"), func(file string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			contents = append(contents, read(t, file))
		}
		return err
	}))
	return contents
}

// Each of these was written in its format version, and must open for good.
func TestEveryFormatStillOpensWhole(t *testing.T) {
	for _, name := range []string{"v1", "v2", "v2-bursts", "v3", "v3-classes"} {
		out, study := copyFixture(t, name)
		stored := contentsOfPoints(t, out)
		ran, results := sweepInto(t, out, study)
		assert.Zero(t, ran, name)
		assert.Equal(t, stored, contentsOfPoints(t, out), name)
		got := rowsOf(t, results)
		for i, want := range rowsOf(t, read(t, "testdata", name, "results.csv")) {
			sameCells(t, want, got[i])
		}
		axes := "--x q --y mean_delay --by cutoff"
		if name == "v3-classes" {
			axes = "--x meters.q --y alarms.mean_delay --by access"
		}
		assert.Len(t, decode[drawnResult](t, "plot "+axes, out).Files, 3, name)
	}
}

func TestAFormatOneFolderCanBePlottedFinishedAndExtended(t *testing.T) {
	out, study := copyFixture(t, "v1")
	old := rowsOf(t, read(t, out, "results.csv"))
	assert.Len(t, decode[drawnResult](t, "plot --x q --y throughput --by cutoff", out).Files, 3, "from the table as it was written")

	// As if the old program had been killed before its last point.
	first := pointFiles(t, out)[0]
	require.NoError(t, errors.Join(os.Remove(pointFiles(t, out)[3]), os.Remove(filepath.Join(out, "results.csv"))))
	ran, results := sweepInto(t, out, study)
	assert.Equal(t, int64(3), ran)
	var engines []string
	for i, row := range rowsOf(t, results) {
		if engines = append(engines, row["engine_versions"]); row["engine_versions"] == "1" {
			sameCells(t, old[i], row)
		}
	}
	assert.ElementsMatch(t, []string{"1", "1", "1", strconv.Itoa(fastsim.EngineVersion)}, engines)

	before := storedCounts(t, first)
	ran, results = sweepInto(t, out, strings.NewReplacer("replications = 3", "replications = 8", "q = 0.3", "q = [0.3, 0.4]").Replace(study))
	assert.Equal(t, int64(4*5+4*8), ran)
	assert.Equal(t, before, storedCounts(t, first)[:3], "the old replications are kept as they were")
	assert.Equal(t, 3, strings.Count(results, ",plain,1 "+strconv.Itoa(fastsim.EngineVersion)+","))
	assert.Equal(t, "true", rowsOf(t, results)[0]["recovers"], "which format 1 did not store")

	// The first three replications still give the first table.
	_, results = sweepInto(t, out, study)
	for i, row := range rowsOf(t, results) {
		if row["engine_versions"] == "1" {
			sameCells(t, old[i], row)
		}
	}
}

type storedReplication struct{ Counts, Sums, Delays [][]float64 }

func storedCounts(t *testing.T, file string) []storedReplication {
	t.Helper()
	var stored struct {
		Record struct{ Replications []storedReplication }
	}
	require.NoError(t, json.Unmarshal([]byte(read(t, file)), &stored))
	return stored.Record.Replications
}

func TestAStudyChoosesItsEstimator(t *testing.T) {
	const study = "nodes = 50\nload = 0.3\nq = 0.02\ncutoff = 1\n"
	out := t.TempDir()
	_, results := sweepInto(t, out, study)
	controlled := rowsOf(t, results)[0]
	simulated := decode[simulate.Result](t, "simulate"+point)
	assert.Equal(t, "controlled", controlled["estimator"])
	assert.Equal(t, show.Exact(float64(simulated.Metrics[measure.MeanDelay].Mean)), controlled["mean_delay"])
	_, stored := sweepInto(t, out, study)
	assert.Equal(t, results, stored, "the controls read back exactly")

	ran, results := sweepInto(t, out, study+"estimator = 'plain'")
	assert.Zero(t, ran)
	assert.Equal(t, "plain", rowsOf(t, results)[0]["estimator"])
	assert.NotEqual(t, controlled["mean_delay"], rowsOf(t, results)[0]["mean_delay"])
}
