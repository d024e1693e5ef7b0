package chart

import (
	"bytes"
	"io"
	"log"
	"os"
	"path/filepath"
	"sync"
	"unicode"

	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/language"
)

// fontSet is a built-in font of one weight, with fallback fonts for the letters that it lacks.
type fontSet struct {
	builtIn *font.Face
	// fallbacks loads the fonts on its first call, because a search of the system's fonts is slow.
	fallbacks func() *fontscan.FontMap
}

// newFontSet returns the set for a built-in TrueType font. It calls addFallbacks when a letter first needs them.
func newFontSet(trueType []byte, weight font.Weight, addFallbacks func(*fontscan.FontMap)) *fontSet {
	builtIn, _ := font.ParseTTF(bytes.NewReader(trueType)) // The font is part of the program, so it is valid.
	loadFallbacks := func() *fontscan.FontMap {
		fonts := fontscan.NewFontMap(log.New(io.Discard, "", 0))
		addFallbacks(fonts)
		fonts.SetQuery(fontscan.Query{Families: []string{fontscan.SansSerif}, Aspect: font.Aspect{Weight: weight}})
		return fonts
	}
	return &fontSet{builtIn: builtIn, fallbacks: sync.OnceValue(loadFallbacks)}
}

// addSystemFonts adds the fonts that are installed on this machine. If that fails, it adds none, and
// Figure.Warnings names the letters that needed them.
func addSystemFonts(fonts *fontscan.FontMap) {
	// The library needs a folder for its index of fonts. On a cluster, the user's cache may be read-only.
	indexFolder, isWritable := cacheFolder()
	if !isWritable {
		temporary, err := os.MkdirTemp("", "aloha-fonts")
		if err != nil {
			return
		}
		defer func() { _ = os.RemoveAll(temporary) }() // An index that is left behind does no harm.
		indexFolder = temporary
	}
	_ = fonts.UseSystemFonts(indexFolder)
}

// cacheFolder makes the program's folder in the user's cache, and reports whether files can be written there.
func cacheFolder() (folder string, isWritable bool) {
	userCache, err := os.UserCacheDir()
	if err != nil {
		return "", false
	}
	folder = filepath.Join(userCache, "alohabench")
	if err := os.MkdirAll(folder, os.ModePerm); err != nil {
		return "", false
	}
	probe, err := os.MkdirTemp(folder, "")
	if err != nil {
		return "", false
	}
	return folder, os.Remove(probe) == nil
}

// faceFor returns the font that draws a letter, and prefers the built-in one. It returns nil if no font has an
// outline for the letter, as may happen for a coloured emoji.
func (s *fontSet) faceFor(letter rune) *font.Face {
	isInvisible := unicode.In(letter, unicode.Cf, unicode.Variation_Selector)
	if isInvisible || canDraw(s.builtIn, letter) {
		return s.builtIn
	}
	fallbacks := s.fallbacks()
	fallbacks.SetScript(language.LookupScript(letter))
	if face := fallbacks.ResolveFace(letter); face != nil && canDraw(face, letter) {
		return face
	}
	return nil
}

// canDraw reports whether a font has a glyph for a letter, with an outline unless the letter is a space.
func canDraw(face *font.Face, letter rune) bool {
	glyph, hasGlyph := face.NominalGlyph(letter)
	if !hasGlyph {
		return false
	}
	outline, _ := face.GlyphDataOutline(glyph) // A glyph without an outline gives no segments.
	return len(outline.Segments) > 0 || unicode.IsSpace(letter)
}

// ResolveFace implements shaping.Fontmap, which must return a font for every letter.
func (s *fontSet) ResolveFace(letter rune) *font.Face {
	if face := s.faceFor(letter); face != nil {
		return face
	}
	return s.builtIn
}
