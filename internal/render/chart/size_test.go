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
	for text, want := range map[string][2]int{
		"3x2in": {900, 600}, "7.62 CM x 5.08 cm": {900, 600}, "76.2×50.8mm": {900, 600}, "640x480px": {640, 480}, "901px x 200px": {901, 200},
	} {
		size, err := ParseSize(text)
		require.NoError(t, err, text)
		files, err := named("one").Render(size, []string{PNG})
		require.NoError(t, err, text)
		picture, err := png.DecodeConfig(bytes.NewReader(files[0].Contents))
		require.NoError(t, err)
		assert.Equal(t, want, [2]int{picture.Width, picture.Height}, text)
	}
}

func TestABadSizeIsRefusedWithItsReason(t *testing.T) {
	for text, reason := range map[string]string{
		"7x4": "needs one unit", "7inx4cm": "needs one unit", "7x4ft": "needs one unit", "big": "not a size", "-7in": "not a size",
		"1in": "out of range", "7x0in": "out of range", "99x4in": "out of range", "1.2.3in": "out of range", "800x20px": "out of range",
	} {
		_, err := ParseSize(text)
		assert.ErrorContains(t, err, reason, text)
	}
}

func TestPlotsKeepTheirRoomInAnySizeThatIsTaken(t *testing.T) {
	random, refused := rand.New(rand.NewPCG(7, 8)), 0
	for range 100 {
		figure := slices.Repeat(named("one", "another"), 1+random.IntN(12))
		size := Size{width: 144 + 600*random.Float64(), height: 600 * random.Float64()}
		p, err := figure.layOut(size)
		if err != nil {
			refused++
			assert.ErrorContains(t, err, "too low")
			continue
		}
		filled := heightOf(p.legend.rows()) + margin
		for _, row := range p.rows {
			filled += rowHeight(row)
			assert.GreaterOrEqual(t, row[0].plotHeight, leastPlot)
			assert.LessOrEqual(t, row[0].width*vg.Length(len(row)), p.width+1e-9)
		}
		assert.InDelta(t, size.height, float64(filled), 1e-6)
	}
	assert.InDelta(t, 50, refused, 45)
}
