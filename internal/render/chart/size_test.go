package chart

import (
	"bytes"
	"image/png"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg"
)

func TestAPictureHasTheSizeThatWasAsked(t *testing.T) {
	for text, wantPixels := range map[string][2]int{
		"3x2in":             {900, 600},
		"7.62 CM x 5.08 cm": {900, 600},
		"76.2×50.8mm":       {900, 600},
		"640x480px":         {640, 480},
		"901px x 200px":     {901, 200},
	} {
		size, err := ParseSize(text)
		require.NoError(t, err, text)
		files, err := figureWithSeries("one").Render(size, []string{PNG})
		require.NoError(t, err, text)
		picture, err := png.DecodeConfig(bytes.NewReader(files[0].Contents))
		require.NoError(t, err)
		assert.Equal(t, wantPixels, [2]int{picture.Width, picture.Height}, text)
	}
}

func TestABadSizeIsRefusedWithItsReason(t *testing.T) {
	for reason, texts := range map[string][]string{
		"needs one unit": {"7x4", "7inx4cm", "7x4ft"},
		"not a size":     {"big", "-7in"},
		"out of range":   {"1in", "7x0in", "99x4in", "1.2.3in", "800x20px"},
	} {
		for _, text := range texts {
			_, err := ParseSize(text)
			assert.ErrorContains(t, err, reason, text)
		}
	}
}

func TestPlotsKeepTheirRoomInAnySizeThatIsAccepted(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	refusals := 0
	for range 100 {
		figure := slices.Repeat(figureWithSeries("one", "another"), 1+random.IntN(12))
		size := Size{width: 144 + 600*random.Float64(), height: 600 * random.Float64()}
		laidOut, err := figure.layOut(size)
		if err != nil {
			refusals++
			assert.ErrorContains(t, err, "too low")
			continue
		}
		filledHeight := heightOfLines(laidOut.legend.rows()) + margin
		for _, row := range laidOut.rows {
			filledHeight += rowHeight(row)
			assert.GreaterOrEqual(t, row[0].plotHeight, leastPlotHeight)
			assert.LessOrEqual(t, row[0].width*vg.Length(len(row)), laidOut.width+1e-9)
		}
		assert.InDelta(t, size.height, float64(filledHeight), 1e-6)
	}
	assert.InDelta(t, 50, refusals, 45, "some sizes must be accepted, and some refused")
}
