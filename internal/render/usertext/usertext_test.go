package usertext

import (
	"encoding/xml"
	"html"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyWhatASpreadsheetWouldAlterIsGuarded(t *testing.T) {
	for _, text := range []string{
		"=2+3", "-6 dB", "+1", "@home", "＝1", " =1", "'=1",
		"007", "1e3", "1.50", "3-4", "1/2", "12:30", "5%", "TRUE", "Sept 2", "1234567890123456789",
	} {
		assert.Equal(t, "'"+text, Cell(text))
	}
	for _, text := range []string{
		"", "wifi", "2/nodes", "1,0.5", "3", "0", "0.25", "50 nodes", "'tis", "a=b", "march", "甲组",
	} {
		assert.Equal(t, text, Cell(text))
	}
}

func TestAnyTextReadsBackAndIsFitForXML(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	alphabet := []rune("''=+-@ 01./e%a甲<&\b\t\x1b\u0085\uffff\u202e")
	for range 5000 {
		letters := make([]rune, random.IntN(6))
		for i := range letters {
			letters[i] = alphabet[random.IntN(len(alphabet))]
		}
		text := string(letters)
		require.Equal(t, text, FromCell(Cell(text)))
		require.NotRegexp(t, `^[-=+@]`, strings.TrimSpace(Cell(text)))
		var parsed string
		require.NoError(t, xml.Unmarshal([]byte("<a>"+html.EscapeString(Visible(text))+"</a>"), &parsed), "%q", text)
		require.Equal(t, Visible(text), parsed)
	}
	assert.Equal(t, `\beta`, Visible("\beta"))
	assert.Equal(t, `a\u0000`, Cell("a\x00"))
}
