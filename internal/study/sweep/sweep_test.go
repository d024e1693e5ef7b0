package sweep

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study"
)

const (
	// smallStudy has eight points, each with lengths so short that it takes a few milliseconds.
	smallStudy = "nodes = [5, 20]\nload = 0.2\nq = [0.1, 0.3]\ncutoff = [1, inf]\n" +
		"slots = 2000\ndelays = true\nreplications = 8\n"
	twoPoints = "nodes = 5\nload = 0.2\nq = [0.1, 0.2]\ncutoff = 1\nwarmup = 100\nslots = 2000\nreplications = 4\n"
)

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(text)
}

func trySweep(t *testing.T, folder, text string, options Options) (Result, error) {
	t.Helper()
	file := writeFile(t, filepath.Join(t.TempDir(), "study.toml"), text)
	return Run(t.Context(), Request{File: file, Folder: folder, Options: options})
}

// sweepInto completes a study, and returns the result and the table.
func sweepInto(t *testing.T, folder, text string) (Result, string) {
	t.Helper()
	result, err := trySweep(t, folder, text, Options{})
	require.NoError(t, err)
	require.True(t, result.IsComplete())
	return result, readFile(t, *result.Results)
}

// tableOf returns the table of a study that is run from nothing, without interruption.
func tableOf(t *testing.T, text string) string {
	t.Helper()
	_, table := sweepInto(t, t.TempDir(), text)
	return table
}

func pointFiles(t *testing.T, folder string) []string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(folder, "points", "*", "*.json"))
	require.NoError(t, err)
	return files
}

// rowsOf returns the cells of each row of a table, by their columns.
func rowsOf(t *testing.T, table string) []map[string]string {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	require.NoError(t, err)
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func openSweep(t *testing.T, folder, text string) Sweep {
	t.Helper()
	loaded, err := study.Parse("study.toml", []byte(text))
	require.NoError(t, err)
	s, err := Open(t.Context(), loaded, folder)
	require.NoError(t, err)
	return s
}

// sweepInSteps completes a study of three points, and calls afterSurvey before it runs anything.
func sweepInSteps(t *testing.T, folder string, replications int, afterSurvey func(*missingWork)) string {
	t.Helper()
	const text = "nodes = 5\nload = 0.2\nq = [0.1, 0.2, 0.3]\ncutoff = 1\nslots = 2000\nreplications = "
	s := openSweep(t, folder, text+strconv.Itoa(replications))
	unlock, err := s.Folder.Lock()
	require.NoError(t, err)
	s.table, err = newTable(s)
	require.NoError(t, err)
	missing, err := s.survey(t.Context(), nil)
	require.NoError(t, err)
	afterSurvey(missing)
	require.NoError(t, s.runHere(t.Context(), missing, 2, nil))
	require.NoError(t, errors.Join(s.table.writeWhole(t.Context()), s.table.close(), unlock()))
	return readFile(t, s.Folder.Results())
}

func changeNothing(*missingWork) {}

func TestNoFileIsReadAfterTheSurvey(t *testing.T) {
	folder := t.TempDir()
	spoilFiles := func(*missingWork) {
		files := pointFiles(t, folder)
		require.Len(t, files, 3)
		for _, file := range files {
			writeFile(t, file, `{"format_version":99,"engine_version":99}`)
		}
	}
	sweepInSteps(t, folder, 2, changeNothing)
	want := sweepInSteps(t, t.TempDir(), 4, changeNothing)
	assert.Equal(t, want, sweepInSteps(t, folder, 4, spoilFiles), "when extending")
	assert.Equal(t, want, sweepInSteps(t, folder, 4, spoilFiles), "when tabulating")
}

func TestWorkThatWasNotKeptIsReadAgain(t *testing.T) {
	folder := t.TempDir()
	sweepInSteps(t, folder, 2, changeNothing)
	dropCache := func(missing *missingWork) { missing.begun[1] = begunPoint{hasWork: true, firstMissing: 2} }
	assert.Equal(t, sweepInSteps(t, t.TempDir(), 4, changeNothing), sweepInSteps(t, folder, 4, dropCache))
}
