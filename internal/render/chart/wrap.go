package chart

import (
	"strings"

	"github.com/go-text/typesetting/segmenter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// wrap breaks some words into lines that fit a width. It breaks at every newline, and where needed at spaces,
// but not at those around an equals sign. A word that is too wide for any line, as a sentence of Chinese may be,
// is broken between letters.
func wrap(words string, style text.Style, width vg.Length) []string {
	var lines []string
	for paragraph := range strings.Lines(words) {
		lines = append(lines, wrapParagraph(paragraph, style, width)...)
	}
	return lines
}

// wrapParagraph fills each line with as much of the paragraph as fits, before it starts the next line.
func wrapParagraph(paragraph string, style text.Style, width vg.Length) []string {
	var lines []string
	add := func(separator, piece string) {
		last := len(lines) - 1
		if last >= 0 && style.Width(lines[last]+separator+piece) <= width {
			lines[last] += separator + piece
		} else {
			lines = append(lines, piece)
		}
	}
	paragraph = strings.ReplaceAll(paragraph, " = ", unbreakableSpace+"="+unbreakableSpace)
	for field := range strings.FieldsSeq(paragraph) {
		word := strings.ReplaceAll(field, unbreakableSpace, " ")
		if style.Width(word) <= width {
			add(" ", word)
			continue
		}
		separator := " "
		for _, letter := range graphemesOf(word) {
			add(separator, letter)
			separator = ""
		}
	}
	return lines
}

// graphemesOf cuts a word into the smallest parts between which a line may break. An accent stays with its
// letter, and an escape mark stays with the character that it escapes.
func graphemesOf(word string) []string {
	var cutter segmenter.Segmenter
	cutter.Init([]rune(word))
	var graphemes []string
	for iterator := cutter.GraphemeIterator(); iterator.Next(); {
		grapheme := string(iterator.Grapheme().Text)
		last := len(graphemes) - 1
		if last >= 0 && strings.HasSuffix(graphemes[last], escapeMark) {
			graphemes[last] += grapheme
		} else {
			graphemes = append(graphemes, grapheme)
		}
	}
	return graphemes
}
