package studyplot

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/alohabench/alohabench/internal/study/results"
)

// longestName leaves room for an ending within the 255 bytes that file systems allow.
const longestName = 200

var (
	unsafeInName = regexp.MustCompile(`[^\pL\pM\pN_.-]+`)
	inWords      = strings.NewReplacer("!=", "-not-", "<=", "-to-", ">=", "-from-", "<", "-below-", ">", "-above-", "=", "-")
)

// name tells figures of one folder apart, by all that chooses their points.
func (d *drawing) name(words ...string) string {
	words = append(words, d.Y, "vs", d.X)
	if d.By != "" {
		words = append(words, "by", d.By)
	}
	for _, c := range d.table.Resolve(d.Where) {
		if words = append(words, inFileName(c)); d.isMistakable(c) {
			words = append(words, digest(c.String()))
		}
	}
	name := strings.Join(words, "-")
	if len(name) > longestName {
		return strings.ToValidUTF8(name[:longestName], "") + "-" + digest(name)
	}
	return name
}

func inFileName(c results.Condition) string {
	return unsafeInName.ReplaceAllString(inWords.Replace(c.String()), "_")
}

// isMistakable reports whether picking another of the user's names would give the same file,
// if only on Windows or macOS, which do not tell capitals apart.
func (d *drawing) isMistakable(c results.Condition) bool {
	folded := func(c results.Condition) string { return norm.NFC.String(cases.Fold().String(inFileName(c))) }
	return slices.ContainsFunc(d.table.Names(c.Column), func(name string) bool {
		other := results.Condition{Column: c.Column, Operator: "=", Value: name}
		return other.String() != c.String() && folded(other) == folded(c)
	})
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:4])
}
