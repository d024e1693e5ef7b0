package chart

import (
	"bytes"
	"io"
	"log"
	"os"
	"path/filepath"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/language"
)

// family is the figures' own font, with the system's for the letters that it lacks.
type family struct {
	own    *font.Face
	system func() *fontscan.FontMap
}

func newFamily(file []byte, weight font.Weight, system func(*fontscan.FontMap)) *family {
	own, _ := font.ParseTTF(bytes.NewReader(file)) // it is built in
	return &family{own: own, system: sync.OnceValue(func() *fontscan.FontMap {
		fonts := fontscan.NewFontMap(log.New(io.Discard, "", 0))
		system(fonts)
		fonts.SetQuery(fontscan.Query{Families: []string{fontscan.SansSerif}, Aspect: font.Aspect{Weight: weight}})
		return fonts
	})}
}

func regularFamily(system func(*fontscan.FontMap)) *family {
	return newFamily(liberationsansregular.TTF, font.WeightNormal, system)
}

func boldFamily(system func(*fontscan.FontMap)) *family {
	return newFamily(liberationsansbold.TTF, font.WeightBold, system)
}

// addSystemFonts adds none if it fails, and the letters that want them get a warning.
func addSystemFonts(fonts *fontscan.FontMap) {
	// The library will not work without a folder for its index, and a cluster's may be read-only.
	cache, err := os.UserCacheDir()
	if cache = filepath.Join(cache, "alohabench"); err != nil || !canWriteIn(cache) {
		if cache, err = os.MkdirTemp("", "aloha-fonts"); err != nil {
			return
		}
		defer func() { _ = os.RemoveAll(cache) }() // a stray index does no harm
	}
	_ = fonts.UseSystemFonts(cache)
}

func canWriteIn(folder string) bool {
	if os.MkdirAll(folder, 0o777) != nil {
		return false
	}
	probe, err := os.MkdirTemp(folder, "")
	return err == nil && os.Remove(probe) == nil
}

// faceFor returns nil if no font has an outline for a letter, as none may for a coloured emoji.
func (f *family) faceFor(letter rune) *font.Face {
	if unicode.In(letter, unicode.Cf, unicode.Variation_Selector) || draws(f.own, letter) {
		return f.own
	}
	system := f.system()
	system.SetScript(language.LookupScript(letter))
	if face := system.ResolveFace(letter); face != nil && draws(face, letter) {
		return face
	}
	return nil
}

func draws(face *font.Face, letter rune) bool {
	glyph, has := face.NominalGlyph(letter)
	if !has {
		return false
	}
	outline, _ := face.GlyphDataOutline(glyph)
	return len(outline.Segments) > 0 || unicode.IsSpace(letter)
}

// ResolveFace implements shaping.Fontmap.
func (f *family) ResolveFace(letter rune) *font.Face {
	if face := f.faceFor(letter); face != nil {
		return face
	}
	return f.own
}
