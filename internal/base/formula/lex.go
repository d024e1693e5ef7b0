package formula

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alohabench/alohabench/internal/base/input"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind  tokenKind
	text  string
	at    int
	value float64
}

var (
	// A number may be followed by %, by a unit of time, or by a slash and a bare unit, as in 2/min.
	numberPattern = regexp.MustCompile(`^(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][+-]?\d+)?(%|\pL[\pL\d_]*|/(?:ms|s|min|h|day)\b)?`)
	namePattern   = regexp.MustCompile(`^[\pL_][\pL\d_]*`)
	// A class's key, which may be a number, comes before its metric.
	dottedPattern = regexp.MustCompile(`^[\pL\d][\pL\pM\d_]*\.\pL[\pL\d_]*`)
	symbolPattern = regexp.MustCompile(`^(\*\*|<=|>=|==|!=|[-+*/^(),=<>−–×·÷≤≥≠])`)
	// Text from a paper or another language is read as it was meant.
	synonyms = map[string]string{"**": "^", "==": "=", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
)

// longestExponent keeps exact arithmetic cheap.
const longestExponent = len("e+308")

// next reads the token at the parser's place.
func (p *parser) next() {
	rest := strings.TrimLeftFunc(p.text[p.place:], unicode.IsSpace)
	at := len(p.text) - len(rest)
	take := func(kind tokenKind, text string) {
		p.token, p.place = token{kind: kind, text: text, at: at}, at+len(text)
	}
	if rest == "" || p.err != nil {
		p.token = token{at: at}
	} else if dotted := dottedPattern.FindString(rest); dotted != "" && (slices.Contains(p.Inputs, dotted) || !unicode.IsDigit(rune(dotted[0]))) {
		take(nameToken, dotted)
	} else if parts := numberPattern.FindStringSubmatch(rest); parts != nil {
		// After a slash, a name of the formula's own comes before a unit.
		if name, per := strings.CutPrefix(parts[3], "/"); per && (p.knows(name) || strings.HasPrefix(strings.TrimSpace(rest[len(parts[0]):]), "(") || p.SlotSeconds == 0 && name != "min") {
			parts[3] = ""
		}
		take(numberToken, parts[1]+parts[2]+parts[3])
		p.readNumber(parts[1]+parts[2], parts[2], parts[3])
	} else if name := namePattern.FindString(rest); name != "" {
		take(nameToken, p.withHyphens(rest, name))
	} else if symbol := symbolPattern.FindString(rest); symbol != "" {
		if take(symbolToken, symbol); synonyms[symbol] != "" {
			p.token.text = synonyms[symbol]
		}
	} else {
		character, _ := utf8.DecodeRuneInString(rest)
		p.fail(at, fmt.Sprintf("%q has no meaning in a formula", character))
	}
}

// withHyphens returns the input that some text begins with, if it is written as a flag is; or else its first name.
func (p *parser) withHyphens(text, name string) string {
	for _, known := range p.Inputs {
		flag := strings.ReplaceAll(known, "_", "-")
		if after, ok := strings.CutPrefix(text, flag); ok && len(flag) > len(name) && namePattern.FindString("x"+after) == "x" {
			return known
		}
	}
	return name
}

func (p *parser) readNumber(digits, exponent, suffix string) {
	t := &p.token
	t.text = strings.ReplaceAll(digits, "_", "")
	value, err := strconv.ParseFloat(t.text, 64)
	switch unit, per := strings.CutPrefix(suffix, "/"); {
	case err != nil, len(exponent) > longestExponent:
		p.fail(t.at, "the number is out of range")
	case suffix == "":
		t.value = value
	case suffix == "%":
		t.text, t.value = "", value/100
	default:
		seconds, err := input.Seconds("", "1"+unit)
		if err != nil {
			p.fail(t.at+len(digits), fmt.Sprintf("%.20q is not a unit of time; for a product, write %s*%.20[1]s", unit, digits))
		} else if p.SlotSeconds == 0 {
			p.fail(t.at, "a time needs a slot-time, such as 5ms")
		} else if t.text, t.value = "", value*seconds/p.SlotSeconds; per {
			t.value = value * p.SlotSeconds / seconds
		}
	}
}
