package figures

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/xml"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/chart"
)

func ignoreProgress(int64, int64) {}

func readFile(t *testing.T, path string) *bytes.Reader {
	t.Helper()
	contents, err := os.ReadFile(path)
	require.NoError(t, err)
	return bytes.NewReader(contents)
}

func TestEveryFigureIsDrawnInEveryFormat(t *testing.T) {
	t.Parallel()
	request := Request{Folder: t.TempDir(), Progress: ignoreProgress, Formats: chart.Formats(true), shortenBy: 200}
	if testing.Short() {
		request.Only = []string{"fig03"}
	}
	paths, err := request.Run(t.Context())
	require.NoError(t, err)
	for _, path := range paths {
		_, err := png.Decode(readFile(t, path+chart.PNG))
		require.NoError(t, err, path)

		var svg struct {
			Inner string `xml:",innerxml"`
		}
		require.NoError(t, xml.NewDecoder(readFile(t, path+chart.SVG)).Decode(&svg), path)
		assert.NotContains(t, svg.Inner, "NaN", path)
		assert.NotContains(t, svg.Inner, "_{", path)

		assert.Positive(t, readFile(t, path+chart.PDF).Len(), path)

		rows, err := csv.NewReader(readFile(t, path+chart.CSV)).ReadAll()
		require.NoError(t, err, path)
		require.Greater(t, len(rows), 20, path)
		if filepath.Base(path) == "fig03" {
			requireLambertW(t, rows[1:])
		}
	}
}

// requireLambertW checks that the x and y of each row of a figure's table satisfy y·exp(y) = x.
func requireLambertW(t *testing.T, rows [][]string) {
	t.Helper()
	const xColumn, yColumn = 2, 3
	for _, row := range rows {
		z, err := strconv.ParseFloat(row[xColumn], 64)
		require.NoError(t, err)
		w, err := strconv.ParseFloat(row[yColumn], 64)
		require.NoError(t, err)
		require.Less(t, math.Abs(w*math.Exp(w)-z), 1e-12, row)
	}
}

func TestAnUnknownFigureIsRefused(t *testing.T) {
	assert.NoError(t, Request{Only: []string{"fig03", "lifetime"}}.Validate())
	assert.ErrorContains(t, Request{Only: []string{"fig03", "fig17"}}.Validate(), `"fig17"`)
}

func TestOnlyTheChosenFiguresAreDrawnAndCounted(t *testing.T) {
	var reports [][2]int64
	request := Request{
		Folder:   t.TempDir(),
		Only:     []string{"fig05", "fig04"},
		Formats:  []string{chart.CSV},
		Progress: func(done, total int64) { reports = append(reports, [2]int64{done, total}) },
	}
	paths, err := request.Run(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []string{filepath.Join(request.Folder, "fig04"), filepath.Join(request.Folder, "fig05")}, paths)
	assert.Equal(t, [][2]int64{{1, 2}, {2, 2}}, reports)
}

func TestAnInterruptedFigureLeavesNoFile(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, name := range []string{"fig03", "fig12", "fig13", "recovery"} {
		request := Request{Folder: t.TempDir(), Only: []string{name}, Formats: []string{chart.CSV}}
		request.Progress = ignoreProgress
		_, err := request.Run(ctx)
		assert.ErrorIs(t, err, context.Canceled, name)
		files, err := os.ReadDir(request.Folder)
		require.NoError(t, err)
		assert.Empty(t, files, name)
	}
}

func TestACurveBreaksOnlyAtAJump(t *testing.T) {
	points := []chart.Point{chart.At(1, 0.6), chart.At(2, 0.58), chart.At(3, 0.2), chart.At(4, 0.19)}
	breakAtJumps(points)
	for i, point := range points {
		assert.Equal(t, i == 2, math.IsNaN(point.Y), i)
	}
}

// The paper's maximum stable throughput is the load at which its two bounds on q meet, so the shading ends there.
func TestTheStableRegionEndsAtTheMaximumStableThroughput(t *testing.T) {
	panel := stableRegionPanel(newSource(t.Context(), Request{}), "", smallNetwork(exponential), chart.Axis{})
	shaded := panel.Series[2].Points
	largestStableLoad := panel.Series[3].Points[0].X
	gap := largestStableLoad - shaded[len(shaded)-1].X
	assert.GreaterOrEqual(t, gap, 0.0)
	assert.Less(t, gap, stableLoads.Max/(pointsPerCurve-1))
}
