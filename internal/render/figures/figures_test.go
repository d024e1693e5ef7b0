package figures

import (
	"encoding/csv"
	"encoding/xml"
	"image/png"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/chart"
)

func TestEveryFigureIsDrawnInEveryFormat(t *testing.T) {
	request := Request{Folder: t.TempDir(), Progress: func(int64, int64) {}, Formats: chart.Formats(true), shorten: 200}
	if testing.Short() {
		request.Only = []string{"fig03"}
	}
	paths, err := request.Run(t.Context())
	require.NoError(t, err)
	read := func(path string) *strings.Reader {
		contents, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.NewReader(string(contents))
	}
	for _, path := range paths {
		_, err := png.Decode(read(path + ".png"))
		require.NoError(t, err, path)
		var svg struct {
			Inner string `xml:",innerxml"`
		}
		require.NoError(t, xml.NewDecoder(read(path+".svg")).Decode(&svg), path)
		assert.NotContains(t, svg.Inner, "NaN", path)
		assert.NotContains(t, svg.Inner, "_{", path)
		assert.Positive(t, read(path+".pdf").Len(), path)
		rows, err := csv.NewReader(read(path + ".csv")).ReadAll()
		require.NoError(t, err, path)
		require.Greater(t, len(rows), 20, path)

		if strings.HasSuffix(path, "fig03") {
			for _, row := range rows[1:] {
				z, _ := strconv.ParseFloat(row[2], 64)
				w, err := strconv.ParseFloat(row[3], 64)
				require.NoError(t, err)
				require.Less(t, math.Abs(w*math.Exp(w)-z), 1e-12, row)
			}
		}
	}
}
