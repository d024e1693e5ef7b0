package protocols

import (
	"strings"

	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/question"
)

// List names the built-in protocols.
type List struct {
	question.Header
	Protocols []Entry `json:"protocols"`
}

// Entry is one built-in protocol.
type Entry struct {
	Summary  string            `json:"summary"` // One sentence.
	Protocol protocol.Protocol `json:"protocol"`
}

// BuiltIn lists the built-in protocols.
func BuiltIn() List {
	list := List{Header: question.NewHeader(nil)}
	for _, name := range protocol.BuiltInNames() {
		p, _ := protocol.BuiltIn(name)
		firstLine, _, _ := strings.Cut(protocol.BuiltInFile(name), "\n")
		list.Protocols = append(list.Protocols, Entry{Summary: strings.TrimPrefix(firstLine, "# "), Protocol: p})
	}
	return list
}

// Listing is one protocol, with a file that would give it.
type Listing struct {
	question.Header
	Protocol protocol.Protocol `json:"protocol"`
	File     string            `json:"file"`
}

// Show returns a built-in protocol with its own file, which has comments. It returns any other protocol, or one whose
// constants were changed, as it was understood.
func Show(p protocol.Protocol) (Listing, error) {
	if p.IsZero() {
		return Listing{}, question.UsageError("none stands for no protocol; name one, or give its file")
	}
	listing := Listing{Header: question.NewHeader(nil), Protocol: p, File: protocol.FileText(p)}
	if builtIn, _ := protocol.BuiltIn(p.Name()); p == builtIn {
		listing.File = protocol.BuiltInFile(p.Name())
	}
	return listing, nil
}
