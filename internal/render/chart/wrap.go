package chart

import (
	"strings"

	"github.com/go-text/typesetting/segmenter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// tie stands for a space at which a line does not break. Like verbatim, it is no character.
const tie = "\ufdd1"

// wrap breaks text at its newlines and at spaces, but not around an equals sign. A word that is
// too wide for any line, as a sentence of Chinese may be, is broken between letters.
func wrap(words string, style text.Style, width vg.Length) (lines []string) {
	for paragraph := range strings.Lines(words) {
		first := len(lines)
		add := func(joint, piece string) {
			if last := len(lines) - 1; last >= first && style.Width(lines[last]+joint+piece) <= width {
				lines[last] += joint + piece
			} else {
				lines = append(lines, piece)
			}
		}
		for word := range strings.FieldsSeq(strings.ReplaceAll(paragraph, " = ", tie+"="+tie)) {
			if word = strings.ReplaceAll(word, tie, " "); style.Width(word) <= width {
				add(" ", word)
				continue
			}
			joint := " "
			for _, letter := range lettersOf(word) {
				add(joint, letter)
				joint = ""
			}
		}
	}
	return lines
}

// lettersOf keeps accents with their letters, and a verbatim mark with what it guards.
func lettersOf(word string) (letters []string) {
	var cutter segmenter.Segmenter
	cutter.Init([]rune(word))
	for each := cutter.GraphemeIterator(); each.Next(); {
		if last := len(letters) - 1; last >= 0 && strings.HasSuffix(letters[last], verbatim) {
			letters[last] += string(each.Grapheme().Text)
		} else {
			letters = append(letters, string(each.Grapheme().Text))
		}
	}
	return letters
}
