package sweep

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/study"
)

func TestAStudySaysWhichPointsRecover(t *testing.T) {
	t.Parallel()
	const text = "nodes = 50\nload = 0.3\nq = [0.02, 0.05, 0.17]\ncutoff = [1, 2]\nwarmup = 2e5\nslots = 1e5\n"
	result, table := sweepInto(t, t.TempDir(), text)
	var got []string
	for _, row := range rowsOf(t, table) {
		cells := []string{row["recovers"], row["state"], row["stationary"], row["refined_in_range"]}
		got = append(got, strings.Join(cells, " "))
	}
	assert.Equal(t, "true stationary true true", got[0])
	assert.Equal(t, "false metastable false false", got[2])
	assert.Equal(t, "true stationary true false", got[3])
	assert.Equal(t, "false growing false false", got[4])
	assert.Equal(t, "false metastable false false", got[5])
	assert.Contains(t, result.Warnings[0], "3 of 6 points do not recover")
}

func TestTheSweepSaysWhenAFormatOnePointsMeansHaveChanged(t *testing.T) {
	t.Parallel()
	const text = "nodes = 50\nload = 0.3\nq = [0.02, 0.08]\ncutoff = 1\nwarmup = 0\nslots = 1e4\nestimator = 'plain'\n"
	folder := t.TempDir()
	result, table := sweepInto(t, folder, text)
	assert.NotContains(t, strings.Join(result.Warnings, " "), "format 1")
	require.Equal(t, "split", rowsOf(t, table)[1]["state"])

	version := regexp.MustCompile(`"format_version":\d+`)
	for _, file := range pointFiles(t, folder) {
		writeFile(t, file, version.ReplaceAllString(readFile(t, file), `"format_version":1`))
	}
	result, _ = sweepInto(t, folder, text)
	assert.Contains(t, strings.Join(result.Warnings, " "), "1 of 2 points are split and were stored in format 1")
}

// Some readers count columns, so a table must begin with every column that its format was released with.
func TestTheColumnsOfEveryFormatKeepTheirPlaces(t *testing.T) {
	t.Parallel()
	header := func(table string) string {
		firstLine, _, _ := strings.Cut(table, "\n")
		return strings.TrimSpace(firstLine)
	}
	for _, name := range []string{"v1", "v2", "v2-bursts", "v3", "v3-classes"} {
		folder := t.TempDir()
		require.NoError(t, os.CopyFS(folder, os.DirFS(filepath.Join("../../../cmd/aloha/testdata", name))))
		released := header(readFile(t, folder, "results.csv"))
		_, table := sweepInto(t, folder, readFile(t, folder, "study.toml"))
		assert.Equal(t, released, header(table)[:len(released)], name)
	}
}

func TestEachPointIsCountedUnderOneFault(t *testing.T) {
	counts := newCaveatCounts()
	counts.add(0, []caveat{notStationary, recoveryUndecided}, nil)
	counts.add(1, []caveat{neverRecovers}, nil)
	sentences := counts.sentences(openSweep(t, "", twoPoints).Study)
	require.Len(t, sentences, 3)
	assert.Regexp(t, "^1 of 2 points do not recover", sentences[0])
	assert.Regexp(t, "^A further 1 of 2 points were not stationary", sentences[1])
	assert.Regexp(t, "^1 of 2 points are not known to recover", sentences[2])
}

func TestNoNameOfTheUsersTakesTheColumnOfAnythingElse(t *testing.T) {
	t.Parallel()
	const run = "nodes = 2\nwindow = 4\nslot-time = '1ms'\nreplications = 2\ndelays = true\n"
	for _, text := range []string{"load = 0.1\nwarmup = 0\nslots = 100\n[[case]]", "burst = true\n[[class]]"} {
		for column := range rowsOf(t, tableOf(t, run+text))[0] {
			assert.NotEqual(t, column, study.NamedParams(strings.TrimPrefix(column, "1."))[0].Column())
		}
	}
}

func TestAProtocolHasItsNameAndItsTextInARow(t *testing.T) {
	t.Parallel()
	parameter, _ := model.ParamNamed(model.ProtocolName)
	var (
		point model.Point
		r     row
	)
	r.addParam("protocol", parameter, point)
	const text = `{name = "mine.toml", wait = 3}`
	require.NoError(t, parameter.Set(&point, text))
	r.addParam("a.protocol", parameter, point)
	assert.Equal(t, []string{"protocol", "protocol_text", "a.protocol", "a.protocol_text"}, r.columns)
	assert.Equal(t, []string{"none", "", "mine.toml", text}, r.cells)
}
