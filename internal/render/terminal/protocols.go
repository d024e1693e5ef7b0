package terminal

import (
	"strings"

	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/question/protocols"
)

// WriteProtocolList writes each built-in protocol with its constants, and a sentence about it.
func WriteProtocolList(p *Page, list protocols.List) {
	for _, entry := range list.Protocols {
		words := []string{entry.Protocol.Name()}
		for _, constant := range protocol.ConstantsOf(entry.Protocol) {
			words = append(words, " "+constant.Name+"="+constant.Text)
		}
		p.Line("%s", strings.Join(words, " "))
		p.Item("  ", "  ", entry.Summary)
	}
	p.Say("\nUse one by --protocol NAME, and change a constant by --let NAME=VALUE. " +
		"To start a protocol of your own: aloha protocols NAME > mine.toml")
}

// WriteProtocol writes a protocol's file and nothing else, so that the output can be saved.
func WriteProtocol(p *Page, listing protocols.Listing) {
	p.Line("%s", strings.TrimSpace(listing.File))
}
