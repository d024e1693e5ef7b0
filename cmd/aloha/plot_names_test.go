package main

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/render/usertext"
)

// wordsOfSVG returns the text in a picture, and fails the test unless the file is well formed.
func wordsOfSVG(t *testing.T, path string) string {
	t.Helper()
	var svg struct {
		Inner string `xml:",innerxml"`
	}
	require.NoError(t, xml.Unmarshal([]byte(read(t, path)), &svg))
	var words []string
	for decoder := xml.NewDecoder(strings.NewReader(svg.Inner)); ; {
		token, err := decoder.Token()
		if err != nil {
			return strings.Join(words, " ")
		}
		if text, isText := token.(xml.CharData); isText {
			words = append(words, strings.Fields(string(text))...)
		}
	}
}

func TestANameStaysTextInEveryFile(t *testing.T) {
	t.Parallel()
	names := []string{
		"=1+1", "-3 dB", "東", "西", "mild, q=0.1", "Bold", "bold", "\bar", "paper", "a_{b}", "007",
		strings.Repeat("on and ", 30) + "on",
	}
	text := "nodes = [10, 20]\nload = 0.1\ncutoff = 1\nwarmup = 100\nslots = 1000\nreplications = 2\n"
	for i, name := range names {
		text += fmt.Sprintf("[[case]]\nname = %s\nq = '+%d/nodes/20'\n", strconv.Quote(name), i+1)
	}
	out := t.TempDir()
	_, table := sweepInto(t, out, text)
	all := decode[drawnResult](t, "plot --x nodes --y throughput --by case", out)
	for _, row := range append(rowsOf(t, table), rowsOf(t, read(t, all.Files[2]))...) {
		assert.NotRegexp(t, `^[-=+@]|^007$`, row["case"]+row["series"])
		assert.NotRegexp(t, `^[-=+@]`, row["q_formula"])
	}
	legend := wordsOfSVG(t, all.Files[0])
	assert.Equal(t, 2, strings.Count(legend, "paper"), "the case and the formula")

	files := map[string]bool{}
	for _, name := range names {
		assert.Contains(t, legend, usertext.Visible(name))
		const line = "plot --x nodes --y throughput --by case --no-formulas --size 300px"
		one := decode[drawnResult](t, line, out, "--where", "case="+name)
		rows := rowsOf(t, read(t, one.Files[2]))
		require.Len(t, rows, 2, name)
		assert.Equal(t, name+", simulated", usertext.FromCell(rows[0]["series"]))
		files[strings.ToLower(one.Files[0])] = true
	}
	assert.Len(t, files, len(names))
	assert.Len(t, plotted(t, "plot --x nodes --y throughput --where q=+2/nodes/20", out)["simulated"], 2)
}
