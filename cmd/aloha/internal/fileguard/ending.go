package fileguard

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
)

// formatEnding matches an ending that stands for a format, such as .pdf or .mp4. That of q0.02 stands for none.
var formatEnding = regexp.MustCompile(`^\.[a-z][a-z0-9]*$`)

func endingOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// CheckEnding refuses an output whose name promises a format other than the one that is written. That
// format has one of the endings given. If the output is a link, the file that it leads to must agree too.
func (o Output) CheckEnding(endings ...string) error {
	for _, path := range []string{o.Path, atomicfile.Destination(o.Path)} {
		ending := endingOf(path)
		if formatEnding.MatchString(ending) && !slices.Contains(endings, ending) {
			reason := filepath.Base(path) + " would not be a " + ending + " file"
			return o.refuse(reason, "a file that ends in "+strings.Join(endings, " or "))
		}
	}
	return nil
}
