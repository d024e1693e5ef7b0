package place

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"weak"
)

// Set is an immutable list of places, each of which may have a name and a spreading factor. Two sets are equal if
// their contents and their paths are. The zero Set is empty.
type Set struct {
	path   string // of the file that the places came from, if any
	count  int
	digest string // of the contents
	rows   *rows  // nil if only the spelling of the set is known; see [Parse]
}

// rows is the contents of a set.
type rows struct {
	inDegrees bool
	given     []Point // in metres, or with the longitude as X and the latitude as Y
	// The names are joined into one string, as a string for each would take more memory than its text.
	names    string
	nameEnds []uint32 // nil if no place has a name
	factors  []uint8  // the spreading factor of each place, or 0; nil if no place has one

	// These follow from the rest, and are worked out once.
	highestSF int
	withSF    int    // the places that have a spreading factor
	middle    vector // see [rows.findMiddle]
	reach     float64
	lone      []lonePlace // with their lines in the first file that had these contents
}

// digestBytes is how much of a hash of the contents identifies them.
const digestBytes = 12

// known has the rows of each set that is in use, by their digest. So equal sets share their rows, and compare equal.
var known = struct {
	sync.Mutex
	rows map[string]weak.Pointer[rows]
}{rows: map[string]weak.Pointer[rows]{}}

// newSet returns the set of some rows, which must not be changed afterwards.
func newSet(path string, r *rows) Set {
	s := Set{path: path, count: len(r.given), digest: r.hash()}
	known.Lock()
	defer known.Unlock()
	s.rows = known.rows[s.digest].Value()
	if s.rows == nil {
		s.rows = r
		known.rows[s.digest] = weak.Make(r)
		runtime.AddCleanup(r, forget, s.digest)
	}
	return s
}

// forget removes a digest whose rows are no longer in use.
func forget(digest string) {
	known.Lock()
	defer known.Unlock()
	if known.rows[digest].Value() == nil {
		delete(known.rows, digest)
	}
}

// hash returns the digest of the values, and not of how a file spelt them. The identity of a stored point includes
// the digest, so it must not change.
func (r *rows) hash() string {
	hash := sha256.New()
	buffered := bufio.NewWriter(hash)
	_, _ = fmt.Fprintln(buffered, r.inDegrees) // Writing to a hash cannot fail.
	var row []byte
	for i, p := range r.given {
		row = binary.LittleEndian.AppendUint64(row[:0], math.Float64bits(p.X))
		row = binary.LittleEndian.AppendUint64(row, math.Float64bits(p.Y))
		row = append(row, byte(r.sf(i)))
		row = append(row, r.name(i)...)
		row = append(row, 0)
		_, _ = buffered.Write(row)
	}
	_ = buffered.Flush()
	return hex.EncodeToString(hash.Sum(nil)[:digestBytes])
}

func (r *rows) name(i int) string {
	switch {
	case r.nameEnds == nil:
		return ""
	case i == 0:
		return r.names[:r.nameEnds[0]]
	}
	return r.names[r.nameEnds[i-1]:r.nameEnds[i]]
}

func (r *rows) sf(i int) int {
	if r.factors == nil {
		return 0
	}
	return int(r.factors[i])
}

// IsZero reports whether the set is empty.
func (s Set) IsZero() bool { return s == Set{} }

// Len returns the number of places.
func (s Set) Len() int { return s.count }

// Path returns the path of the set's file, or "" if the set came from none.
func (s Set) Path() string { return s.path }

// HasRows reports whether the places themselves are known. The methods that take an index need them.
func (s Set) HasRows() bool { return s.rows != nil }

// InDegrees reports whether the places were given by latitude and longitude.
func (s Set) InDegrees() bool { return s.HasRows() && s.rows.inDegrees }

// hasRow reports whether the set holds a place with some index.
func (s Set) hasRow(i int) bool { return s.HasRows() && i >= 0 && i < s.count }

// Given returns the coordinates of a place as they were given: x and y in metres, or the longitude and the latitude.
// Both are NaN if the set has no such place.
func (s Set) Given(i int) (xOrLongitude, yOrLatitude float64) {
	if !s.hasRow(i) {
		return math.NaN(), math.NaN()
	}
	return s.rows.given[i].X, s.rows.given[i].Y
}

// Name returns the name of a place, or "" if it has none.
func (s Set) Name(i int) string {
	if !s.hasRow(i) {
		return ""
	}
	return s.rows.name(i)
}

// SF returns the spreading factor that the file gives a place, or 0 if it gives none.
func (s Set) SF(i int) int {
	if !s.hasRow(i) {
		return 0
	}
	return s.rows.sf(i)
}

// OwnSFs returns how many places have a spreading factor of their own, and the highest of those.
func (s Set) OwnSFs() (count, highest int) {
	if !s.HasRows() {
		return 0, 0
	}
	return s.rows.withSF, s.rows.highestSF
}

// WithoutPath returns a set that is equal for all those with the same contents.
func (s Set) WithoutPath() Set {
	s.path = ""
	return s
}

// String returns the set's spelling: its path, its length and the digest of its contents, as in
// "meters.csv#30000-9f86d081884c7d659a2feaa0". The empty set is spelt as the empty text.
func (s Set) String() string {
	if s.IsZero() {
		return ""
	}
	return s.path + "#" + strconv.Itoa(s.count) + "-" + s.digest
}

var spellingPattern = regexp.MustCompile(`(?s)^(.*)#([1-9]\d{0,8})-([0-9a-f]{24})$`)

// Parse undoes [Set.String], and reports whether the text is such a spelling. It reads no file. The set has its rows
// only if the program holds a set with the same contents, but it can always be compared, labelled and stored.
func Parse(text string) (Set, bool) {
	match := spellingPattern.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return Set{}, false
	}
	count, _ := strconv.Atoi(match[2]) // The pattern allows only a number that fits.
	s := Set{path: match[1], count: count, digest: match[3]}
	known.Lock()
	defer known.Unlock()
	if r := known.rows[s.digest].Value(); r != nil && len(r.given) == count {
		s.rows = r
	}
	return s, true
}

// MarshalText returns the spelling of [Set.String].
func (s Set) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the spelling of [Set.String], as [Parse] does.
func (s *Set) UnmarshalText(text []byte) error {
	parsed, isSpelling := Parse(string(text))
	if !isSpelling && len(text) > 0 {
		return fmt.Errorf("%.64q is not the spelling of a set of places", text)
	}
	*s = parsed
	return nil
}
