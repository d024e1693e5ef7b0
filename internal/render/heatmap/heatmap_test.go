package heatmap

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/chart"
)

func TestCellsMeetHalfwayAndTheOutlineGoesRoundThem(t *testing.T) {
	// Each way round, as the columns run along whichever has more values.
	for _, size := range [][2]int{{3, 4}, {4, 3}} {
		var spots []Spot
		for i := range size[0] * size[1] {
			x, y := float64(1+i%size[0]), float64(10*(1+i/size[0]))
			spots = append(spots, Spot{X: x, Y: y, Outlined: x == 2 && y == 20})
		}
		panel := Panel(chart.Axis{}, chart.Axis{}, spots, []Class{{Name: "all"}}, "edge")
		require.Len(t, panel.Series[0].Points, len(spots))
		for _, p := range panel.Series[0].Points {
			assert.Equal(t, [4]float64{p.X - 0.5, p.X + 0.5, p.Y - 5, p.Y + 5}, [4]float64{p.XLow, p.XHigh, p.Low, p.High})
		}
		var across, up float64
		for line := panel.Series[1].Points; len(line) > 0; line = line[3:] {
			across, up = across+math.Abs(line[1].X-line[0].X), up+math.Abs(line[1].Y-line[0].Y)
		}
		assert.Equal(t, [2]float64{2, 20}, [2]float64{across, up})
	}
}
