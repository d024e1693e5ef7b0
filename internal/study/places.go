package study

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
)

// PlaceFiles has the contents of some files of devices and of gateways, by their paths.
type PlaceFiles map[string]place.Set

// placeKeys are the keys whose values may be files of places.
var placeKeys = []string{model.DevicesName, model.GatewaysName}

// tableEndings are the endings by which a text is surely meant as the path of a table.
var tableEndings = []string{".csv", ".tsv", ".txt"}

// namesPlaces reports whether a value of a key is the path of a file of places. The gateways may instead be a count,
// a list or a formula.
func (s fileSource) namesPlaces(key string, w word) bool {
	if _, isSpelling := place.Parse(w.text); isSpelling {
		return !s.isCopy // A table of results spells a set, and can do without its rows.
	}
	if key == model.DevicesName {
		return normalize(w.text) != "none"
	}
	if slices.Contains(tableEndings, strings.ToLower(filepath.Ext(w.text))) {
		return true
	}
	if _, err := input.Real(key, w.text); err == nil || place.IsList(w.text) || w.text == "" {
		return false
	}
	if s.isCopy {
		return !s.places[s.pathOf(w)].IsZero()
	}
	_, err := os.Stat(s.pathOf(w))
	return err == nil
}

// eachPlaceFile visits the words of a document that name files of places, until the visit returns an error.
func (d document) eachPlaceFile(source fileSource, visit func(key string, w *word) error) error {
	for _, s := range d.sections() {
		for _, key := range placeKeys {
			words := s.entries[key].values
			for i := range words {
				if !source.namesPlaces(key, words[i]) {
					continue
				}
				if err := visit(key, &words[i]); err != nil {
					return atLine(words[i].line, err)
				}
			}
		}
	}
	return nil
}

// loadPlaces gives each word that names a file of places the contents of that file. It returns those contents by the
// paths with which a copy of the document will look for them.
func (d document) loadPlaces(source fileSource) (PlaceFiles, error) {
	forCopy := PlaceFiles{}
	err := d.eachPlaceFile(source, func(key string, w *word) error {
		set, reason := source.placesOf(*w)
		if reason != "" {
			p, _ := model.ParamNamed(key)
			return p.Explain(input.Refuse(key, w.text, reason))
		}
		w.places = set
		forCopy[fileSource{}.pathOf(*w)] = set
		return nil
	})
	return forCopy, err
}

// placesOf reads a file only once, as it may be large or a pipe. The word may be the spelling of a set, as a table of
// results has it. The file must then still have the same contents.
func (s fileSource) placesOf(w word) (set place.Set, whyNot string) {
	spelt, isSpelling := place.Parse(w.text)
	if isSpelling {
		w.text = spelt.Path()
	}
	path := s.pathOf(w)
	set, isKnown := s.places[path]
	if !isKnown {
		if s.isCopy {
			return set, "its contents are not in the copy of the study"
		}
		var err error
		set, err = place.ReadFile(path)
		if err != nil {
			return set, err.Error()
		}
		s.places[path] = set
	}
	if isSpelling && set.WithoutPath().String() != spelt.WithoutPath().String() {
		return set, "the file no longer has these contents"
	}
	return set, ""
}

// Input is a file that a study or a network names.
type Input struct {
	Key  string // the key that names it
	Path string
}

// inputs lists the files of the protocols and the places that a document names.
func (d document) inputs(source fileSource) []Input {
	var inputs []Input
	for _, path := range d.protocolPaths(source) {
		inputs = append(inputs, Input{Key: model.ProtocolName, Path: path})
	}
	_ = d.eachPlaceFile(source, func(key string, w *word) error { // The visit has no error.
		named := *w
		if spelt, isSpelling := place.Parse(w.text); isSpelling {
			named.text = spelt.Path()
		}
		inputs = append(inputs, Input{Key: key, Path: source.pathOf(named)})
		return nil
	})
	return inputs
}

// Inputs lists the files that the network names, so that a command can keep its outputs away from them.
func (n *Network) Inputs() []Input { return n.document.inputs(sourceBeside(n.path)) }

// InputsOf is [Network.Inputs] for the file of a study or a network. It lists none for a pipe, which could not be read
// again, or for a file with a mistake.
func InputsOf(path string) []Input {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	source, _ := readFile(path)
	d, _ := readDocument(source)
	return d.inputs(sourceBeside(path))
}

// SharePlaces makes the network keep the files of places that it reads in a map, and look for them there first.
func (n *Network) SharePlaces(files PlaceFiles) { n.places = files }
