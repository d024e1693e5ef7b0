package study

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// ProtocolTextSuffix follows the column of a protocol's name, to name the column that has the protocol written out.
const ProtocolTextSuffix = "_text"

func isProtocolKey(key string) bool { return normalize(key) == model.ProtocolName }

// openProtocol makes the protocol of the current section a table, unless it is one already, and returns its draft.
func (r *documentReader) openProtocol() (*protocol.Draft, error) {
	earlier := r.current.entries[model.ProtocolName]
	if !earlier.isGiven() {
		draft := &protocol.Draft{Place: protocol.Place{Line: r.Line}}
		r.current.entries[model.ProtocolName] = entry{line: r.Line, values: []word{{line: r.Line, draft: draft}}}
		return draft, nil
	}
	if !earlier.isSingle() || earlier.values[0].draft == nil {
		return nil, givenTwiceError(model.ProtocolName, earlier.line)
	}
	return earlier.values[0].draft, nil
}

// assignProtocol takes one key of a [protocol] table, or the names or files of protocols.
func (r *documentReader) assignProtocol(path []string, value *unstable.Node) error {
	if len(path) == 1 && value.Kind != unstable.InlineTable {
		return r.assignValues(path[0], value)
	}
	draft, err := r.openProtocol()
	if err != nil {
		return err
	}
	return draft.Assign(&r.Reader, path[1:], value)
}

// ProtocolFiles has the contents of the files of a study's protocols, by the paths that the study gives.
type ProtocolFiles map[string][]byte

// fileSource finds the protocols and the places that a document names.
type fileSource struct {
	folder string // from which a path in the document leads; a path in a flag leads from the working folder
	files  ProtocolFiles
	places PlaceFiles
	isCopy bool // The files are all that there is, and the disk is not read.
}

// sourceBeside returns the source of files for a document in a file.
func sourceBeside(path string) fileSource {
	return fileSource{folder: filepath.Dir(path), files: ProtocolFiles{}, places: PlaceFiles{}}
}

// loadProtocols gives each protocol that the document names its draft.
func (d document) loadProtocols(source fileSource) error {
	for _, s := range d.sections() {
		words := s.entries[model.ProtocolName].values
		for i := range words {
			if words[i].draft != nil {
				continue
			}
			var err error
			words[i].draft, err = source.draftOf(words[i])
			if err != nil {
				return atLine(words[i].line, err)
			}
		}
	}
	// A table in a case is called after the case, so that the protocols of a study can be told apart.
	for _, c := range d.cases {
		if words := c.entries[model.ProtocolName].values; len(words) == 1 && words[0].text == "" {
			words[0].draft.Name = fmt.Sprint("case ", c.number)
			if names := c.entries[model.NameKey].values; len(names) == 1 {
				words[0].draft.Name = names[0].text
			}
		}
	}
	return nil
}

// isFile reports whether the text of a protocol is the path of a file.
func isFile(text string) bool {
	return normalize(text) != protocol.None && !protocol.IsInline(text) && protocol.BuiltInFile(text) == ""
}

func (s fileSource) pathOf(w word) string {
	if w.line == flagLine || filepath.IsAbs(w.text) {
		return w.text
	}
	return filepath.Join(s.folder, w.text)
}

// draftOf returns the draft of the protocol that a word stands for, or nil for none.
func (s fileSource) draftOf(w word) (*protocol.Draft, error) {
	switch {
	case protocol.IsInline(w.text):
		return protocol.ReadInline(w.text, w.line)
	case !isFile(w.text):
		return protocol.BuiltInDraft(w.text), nil
	}
	contents, err := s.contentsOf(w)
	if err != nil {
		reason := "its file cannot be read: " + err.Error()
		if looksLikeName := !strings.ContainsAny(w.text, `./\`); looksLikeName && errors.Is(err, fs.ErrNotExist) {
			reason = "there is no such file, and " + protocol.NotBuiltIn(w.text)
		}
		p, _ := model.ParamNamed(model.ProtocolName)
		return nil, p.Explain(input.Refuse(model.ProtocolName, w.text, reason))
	}
	name := filepath.Base(w.text)
	if filepath.IsLocal(w.text) {
		name = filepath.ToSlash(filepath.Clean(w.text))
	}
	return protocol.ReadFile(name, s.pathOf(w), contents)
}

// contentsOf reads a file only once, as it may be a pipe.
func (s fileSource) contentsOf(w word) ([]byte, error) {
	contents, isKnown := s.files[w.text]
	switch {
	case isKnown && w.line != flagLine:
		return contents, nil
	case s.isCopy:
		return nil, fs.ErrNotExist
	}
	contents, err := readFile(s.pathOf(w))
	if err == nil && w.line != flagLine {
		s.files[w.text] = contents
	}
	return contents, err
}

// drafts lists the protocols of a document whose protocols are loaded.
func (d document) drafts() []*protocol.Draft {
	var drafts []*protocol.Draft
	for _, s := range d.sections() {
		for _, w := range s.entries[model.ProtocolName].values {
			if w.draft != nil {
				drafts = append(drafts, w.draft)
			}
		}
	}
	return drafts
}

// hasProtocolOfItsOwn reports whether the document's file, as opposed to a flag, gives it a protocol.
func (d document) hasProtocolOfItsOwn() bool {
	isOwn := func(w word) bool { return w.draft != nil && w.line != flagLine }
	return slices.ContainsFunc(d.sections(), func(s section) bool {
		return slices.ContainsFunc(s.entries[model.ProtocolName].values, isOwn)
	})
}

// protocolPaths lists the files of the protocols that a document names.
func (d document) protocolPaths(source fileSource) []string {
	var paths []string
	for _, s := range d.sections() {
		for _, w := range s.entries[model.ProtocolName].values {
			if w.text != "" && isFile(w.text) {
				paths = append(paths, source.pathOf(w))
			}
		}
	}
	return paths
}

// constantsFor returns the names of a class at one point, as the constants that they offer its protocol.
func constantsFor(c class, values []*value) map[string]protocol.Written {
	constants := map[string]protocol.Written{}
	for _, l := range c.visible {
		// No formula names one that has no axis, but a misspelt name may have been meant for it.
		constants[l.name] = protocol.Written{}
	}
	for name, at := range c.named {
		written := values[at].written
		constants[name] = protocol.Written{Text: written.text, Place: protocol.Place{Line: written.line}}
	}
	return constants
}

// protocolKey identifies a protocol within a grid, by its draft and the constants that the draft is offered.
type protocolKey struct {
	draft     *protocol.Draft
	constants string
}

// builtProtocol is a protocol, or the reason why there is none.
type builtProtocol struct {
	protocol protocol.Protocol
	err      error
}

// protocolFor returns the protocol of a draft, for one class at one point.
func (g *grid) protocolFor(draft *protocol.Draft, c class, values []*value) (protocol.Protocol, error) {
	constants := constantsFor(c, values)
	var key strings.Builder
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		key.WriteString(name + "\x00" + constants[name].Text + "\x00")
	}
	built := g.protocols.Get(protocolKey{draft: draft, constants: key.String()}, func() builtProtocol {
		p, err := draft.Protocol(constants, g.shared.SlotSeconds)
		return builtProtocol{protocol: p, err: err}
	})
	return built.protocol, built.err
}

// locateFault turns the refusal of a protocol that goes out of range into an error that points at the formula.
// It returns any other error as it is.
func (g *grid) locateFault(err error, values []*value) error {
	refusal, isRefusal := errors.AsType[*input.Error](err)
	if !isRefusal || refusal.Cause == nil {
		return err
	}
	fault, isFault := errors.AsType[*model.ClassFault](refusal.Cause)
	if !isFault {
		return err
	}
	c := g.classes[fault.Class]
	at := c.axisIndices[g.indexOf(model.ProtocolName)]
	mistake := values[at].draft.Locate(fault.Fault, constantsFor(c, values))
	if c.name != "" {
		mistake.Reason = fmt.Sprintf("in the class %q, %s", c.name, mistake.Reason)
	}
	return atLine(lineOfMistake(mistake, g.axes[at].line), mistake)
}

// lineOfMistake returns the line of the document that a protocol's mistake is on. For a mistake in a protocol's own
// file, and for any other error, it returns the line that gave the protocol.
func lineOfMistake(err error, givenOn int) int {
	if mistake, isMistake := errors.AsType[*protocol.Error](err); isMistake && mistake.File == "" {
		return cmp.Or(mistake.Line, givenOn)
	}
	return givenOn
}
