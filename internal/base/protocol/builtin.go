package protocol

import (
	"embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/alohabench/alohabench/internal/base/input"
)

//go:embed builtin/*.toml
var builtInFiles embed.FS

// builtInNames has the built-in protocols in the order in which they are listed.
var builtInNames = []string{
	"pseudo-bayes", "framed", "schoute", "gen2", "crdsa", "irsa", "mild", "decorrelated", "threshold",
}

// BuiltInNames lists the names of the built-in protocols.
func BuiltInNames() []string { return slices.Clone(builtInNames) }

// builtInName returns the name of the built-in protocol that a text means, or "". Capitals do not matter, and an
// underscore may stand for a hyphen.
func builtInName(text string) string {
	name := strings.ReplaceAll(normalize(text), "_", "-")
	if slices.Contains(builtInNames, name) {
		return name
	}
	return ""
}

// NotBuiltIn words the refusal of a name that no built-in protocol has.
func NotBuiltIn(name string) string {
	return fmt.Sprintf("no built-in protocol has that name; the nearest is %q", input.Nearest(name, builtInNames))
}

// BuiltInFile returns the file of a built-in protocol, with its comments, or "" if there is none of that name.
// The first line of the file is a comment that sums the protocol up.
func BuiltInFile(name string) string {
	text, _ := builtInFiles.ReadFile("builtin/" + builtInName(name) + ".toml")
	return strings.ReplaceAll(string(text), "\r\n", "\n") // Git may have changed the line ends.
}

// BuiltInDraft returns the draft of a built-in protocol, or nil if there is none of that name.
func BuiltInDraft(name string) *Draft {
	name = builtInName(name)
	if name == "" {
		return nil
	}
	draft, _ := ReadFile(name, "protocol "+name, []byte(BuiltInFile(name))) // A test reads every such file.
	return draft
}

// builtIns has a function for each built-in protocol, which reads it when it is first needed.
var builtIns = func() map[string]func() Protocol {
	readers := map[string]func() Protocol{}
	for _, name := range builtInNames {
		readers[name] = sync.OnceValue(func() Protocol {
			p, _ := BuiltInDraft(name).Protocol(nil, 0)
			return p
		})
	}
	return readers
}()

// BuiltIn returns the built-in protocol with a name, and whether there is one.
func BuiltIn(name string) (Protocol, bool) {
	read, exists := builtIns[builtInName(name)]
	if !exists {
		return Protocol{}, false
	}
	return read(), true
}
