package main

import (
	"encoding/csv"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/alohabench/alohabench/internal/testkit"
)

const plotStudy = "nodes = 50\nload = 0.3\nq = [0.004, 0.02, 0.034, 0.2]\ncutoff = [1, inf]\n" +
	"warmup = 2e4\nslots = 5e4\nreplications = 8\n"

// plotted returns the rows of a figure's data, by series.
func plotted(t *testing.T, line, path string) map[string][]map[string]string {
	t.Helper()
	series := map[string][]map[string]string{}
	for _, row := range rowsOf(t, read(t, decode[drawnResult](t, line, path).Files[2])) {
		series[row["series"]] = append(series[row["series"]], row)
	}
	return series
}

func TestFormulasAreSmoothAndOnlyWhereTheyApply(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	sweepInto(t, out, plotStudy)
	series := plotted(t, "plot --x q --y success_prob --where cutoff=1", out)
	assert.Greater(t, len(series["paper"]), 100)
	require.NotEmpty(t, series["refined model"])
	for _, row := range series["refined model"] {
		if q := number(t, row["x"]); q < 0.005 || q > 0.1 {
			assert.Empty(t, row["y"], "out of range at q = %g", q)
		}
	}
	require.Len(t, series["simulated"], 4)
	assert.Empty(t, series["simulated"][1]["caveat"])
	assert.Contains(t, series["simulated"][2]["caveat"], "metastable")
	assert.Contains(t, series["simulated"][3]["caveat"], "growing")

	delays := decode[drawnResult](t, "plot --x throughput --y mean_delay --where cutoff=1 --y-scale log --pdf", out)
	picture := read(t, delays.Files[0])
	assert.Contains(t, picture, "mean delay (slots)")
	assert.Contains(t, picture, "Not shown, as their backlog does not clear: 1 of 4 points")
	assert.Regexp(t, "^%PDF", read(t, delays.Files[3]))
}

func TestATableThatASpreadsheetSavedPlotsLikeTheOriginal(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const line = "plot --x q --y throughput --by cutoff --size 300px"
	out := t.TempDir()
	_, original := sweepInto(t, out, plotStudy)
	want := plotted(t, line, out)

	separated := func(separator rune, edit func(cell string) string) string {
		rows, err := csv.NewReader(strings.NewReader(original)).ReadAll()
		require.NoError(t, err)
		text := new(strings.Builder)
		writer := csv.NewWriter(text)
		writer.Comma, writer.UseCRLF = separator, true
		for _, row := range rows {
			for i := range row {
				row[i] = edit(row[i])
			}
		}
		require.NoError(t, writer.WriteAll(rows))
		return text.String()
	}
	wholePart := regexp.MustCompile(`^(-?\d+)\.`)
	decimalCommas := func(cell string) string { return wholePart.ReplaceAllString(cell, "$1,") }
	toUTF16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	wide, err := toUTF16.String(separated('\t', strings.TrimSpace))
	require.NoError(t, err)
	for name, saved := range map[string]string{
		"semicolons and decimal commas": "\ufeff" + separated(';', decimalCommas),
		"quoted decimal commas":         separated(',', decimalCommas),
		"UTF-16 with tabs":              wide,
		"capital letters":               strings.ToUpper(original),
		"a title row":                   "Throughput against q, for the thesis,,\n\n" + original,
		"empty rows":                    strings.ReplaceAll(original, "\n", "\n,,,\n\n"),
	} {
		write(t, filepath.Join(out, "results.csv"), saved)
		assert.Equal(t, want, plotted(t, line, out), name)
	}

	for _, column := range []string{"throughput", "cutoff"} {
		write(t, filepath.Join(out, "results.csv"), strings.Replace(original, ","+column+",", ",mine,", 1))
		assert.Contains(t, refusal(t, line, out), "no column "+column)
	}
}

func TestSeriesAreNamedByAllThatTellsThemApart(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	out := t.TempDir()
	sweepInto(t, out, "nodes = 20\nload = [0.05, 0.1]\nwarmup = 1e3\nslots = 1e4\n"+
		"[[case]]\nname = 'fixed'\nq = ['1/nodes', '2/nodes']\ncutoff = 1\n"+
		"[[case]]\nname = 'binary'\nq = 0.5\ncutoff = 8")
	assert.Contains(t, plotted(t, "plot --x load --y mean_delay --by q", out), "q = 0.5, cutoff = 8, simulated")

	byCase := plotted(t, "plot --x load --y mean_delay --by case", out)
	for _, name := range []string{"fixed, q = 1/nodes", "fixed, q = 2/nodes", "binary, q = 0.5"} {
		require.Len(t, byCase[name+", simulated"], 2, name)
		assert.Equal(t, "1", byCase[name+", simulated"][0]["panel"], name)
	}
}

func TestAPointThatOnlyLooksGoodIsMarked(t *testing.T) {
	t.Parallel()
	bursts := t.TempDir()
	sweepInto(t, bursts, "burst = true\npreset = 'lte'\nnodes = [5000, 30000]\nreplications = 4")
	drainTimes := plotted(t, "plot --x nodes --y drain_time", bursts)["simulated"]
	assert.Empty(t, drainTimes[0]["caveat"])
	assert.Contains(t, drainTimes[1]["caveat"], "loses 1%")
	delivered := plotted(t, "plot --x nodes --y delivered_fraction", bursts)["simulated"]
	assert.Empty(t, delivered[1]["caveat"], "the axis itself shows the loss")

	// When saturated this network carries only 1/e, and the run is too short to show that.
	steady := t.TempDir()
	const overloaded = "nodes = 500\nload = 0.4\nq = 0.002\ncutoff = 1\nwarmup = 2e4\nslots = 5e4\nreplications = 8"
	_, table := sweepInto(t, steady, overloaded)
	require.Equal(t, "settling", rowsOf(t, table)[0]["state"])
	assert.Contains(t, plotted(t, "plot --x load --y throughput", steady)["simulated"][0]["caveat"], "never recovers")
}
