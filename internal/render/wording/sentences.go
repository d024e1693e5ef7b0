package wording

import (
	"slices"
	"strings"
)

// joinSentences puts spaces between the sentences that are not empty.
func joinSentences(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" }), " ")
}

// sentenceOf makes one sentence of some clauses. It is empty if there are none.
func sentenceOf(clauses []string) string {
	if len(clauses) == 0 {
		return ""
	}
	text := listOf(clauses, ", and ")
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

// listOf puts commas between some items, and a given link before the last.
func listOf(items []string, lastLink string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + lastLink + items[last]
}
