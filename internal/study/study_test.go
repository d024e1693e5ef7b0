package study

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

const clean = `# A study, with a µ in its comment.
nodes = [50, 1000]
load = 0.3
q = { from = 1e-4, to = 1e-2, count = 3, scale = "log" }
cutoff = [1, "inf"]
retry-limit = 7
slots = 1000000
`

func parsed(t *testing.T, source string) *Study {
	t.Helper()
	s, err := Parse("study.toml", []byte(source))
	require.NoError(t, err)
	return s
}

// points returns the request for each point of a study.
func points(t *testing.T, source string) []param.Request {
	t.Helper()
	s := parsed(t, source)
	var all []param.Request
	for i := range s.Size {
		all = append(all, s.Point(i))
	}
	return all
}

// labels returns the label of each point of a study, without the name of its case.
func labels(t *testing.T, source string) []string {
	t.Helper()
	var all []string
	for _, point := range points(t, source) {
		all = append(all, model.Label(point.Config))
	}
	return all
}

// mistake is a change to a sound study, with some of the refusal that it should bring.
type mistake struct{ sound, wrong, want string }

func (m mistake) assertRefusedIn(t *testing.T, source string) {
	t.Helper()
	_, err := Parse("study.toml", []byte(strings.Replace(source, m.sound, m.wrong, 1)))
	assert.ErrorContains(t, err, m.want)
}

func TestPointsAreTheProductInAFixedOrder(t *testing.T) {
	all := points(t, clean)
	require.Len(t, all, 12)
	for index, want := range map[int]string{
		0:  "n=50 load=0.3 q=0.0001 K=1",
		1:  "n=50 load=0.3 q=0.0001 K=inf",
		2:  "n=50 load=0.3 q=0.001 K=1",
		11: "n=1000 load=0.3 q=0.01 K=inf",
	} {
		assert.Equal(t, want+" retry-limit=7", model.Label(all[index].Config))
	}
	assert.Equal(t, int64(1e6), all[5].Slots)
	assert.Equal(t, 16, all[5].Replications)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	encode := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, err := unicode.UTF16(order, mark).NewEncoder().String(clean)
		require.NoError(t, err)
		return text
	}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	const inline = `q = { from = 1e-4, to = 1e-2, count = 3, scale = "log" }`
	for name, source := range map[string]string{
		"byte-order mark":  "\ufeff" + clean,
		"UTF-16":           encode(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE":        encode(unicode.BigEndian, unicode.UseBOM),
		"Windows-1252":     swap("µ", "\xb5"),
		"no-break space":   swap("load = ", "load\u00a0=\u00a0"),
		"CRLF":             swap("\n", "\r\n"),
		"letter case":      swap("nodes", "Nodes", "from", "FROM", "log", "Log", "inf", "INF"),
		"underscore":       swap("retry-limit", "retry_limit"),
		"counts":           swap("1000000", "1e6", "1000]", "1_000.0]"),
		"bare inf":         swap(`"inf"`, "inf"),
		"quoted numbers":   swap("0.3", `"3/10"`, `"inf"`, `'∞'`),
		"a list":           swap(inline, "q = [\n1e-4,\n0.001, # middle\n0.01,\n]"),
		"a table":          swap(inline, "") + "[q]\nfrom = 1e-4\nto = 1e-2\ncount = 3\nscale = 'log'",
		"defaults written": clean + "q0 = 1\nbuffer = inf\nstart = 'Empty'\ndelays = false\nseed = 1",
	} {
		assert.Equal(t, points(t, clean), points(t, source), name)
	}

	_, err := Parse("study.toml", []byte(encode(unicode.LittleEndian, unicode.IgnoreBOM)))
	assert.ErrorContains(t, err, "save it as UTF-8", "UTF-16 without its mark is not guessed")
	_, err = Parse("study.toml", []byte(clean+"[[case]]\nname = 'Z\xe4hler'"))
	assert.ErrorContains(t, err, "line 9: name", "a name in Windows-1252 would be garbled")
}

func TestRefusalsGiveTheLineAndTheCause(t *testing.T) {
	unknown := func(key, nearest string) string {
		return fmt.Sprintf("unknown key %q; the nearest valid name is %q", key, nearest)
	}
	for _, c := range []mistake{
		{sound: "retry-limit", wrong: "retrylimit", want: "line 6: " + unknown("retrylimit", "retry-limit")},
		{sound: "count", wrong: "cuont", want: "line 4: in the range of q: " + unknown("cuont", "count")},
		{sound: "0.3", wrong: "0,3", want: "line 3: not valid TOML"},
		{sound: "0.3", wrong: "60", want: "line 3: at the point n=50 load=60"},
		{sound: "1000]", wrong: "\n\n1e9]", want: `line 4: nodes "1e9": out of range`},
		{sound: "1000]", wrong: "5e1]", want: "line 2: nodes has the value 50 twice"},
		{sound: "[50, 1000]", wrong: "[]", want: "line 2: nodes is an empty list"},
		{sound: "[50, 1000]", wrong: "[[50]]", want: "line 2: nodes: expected one value"},
		{sound: "load = 0.3", wrong: "", want: "load is missing"},
		{sound: "retry-limit = 7", wrong: "LOAD = 0.1", want: "line 6: load is already given on line 3"},
		{sound: "1000000", wrong: "[1, 2]", want: "line 7: slots takes one value"},
		{sound: "count = 3", wrong: "count = 1e6", want: "the study has 4e+06 points"},
		{sound: "count = 3,", wrong: "", want: `lacks "count"`},
		{sound: "count = 3", wrong: "count = 1", want: "line 4: the range of q has two ends"},
		{sound: "from = 1e-4", wrong: "from = 0", want: "line 4: q 0: out of range"},
		{sound: "from = 1e-4", wrong: "from = '1/nodes'", want: "may differ only in their first number"},
		{sound: `"log"`, wrong: `"exp"`, want: `line 4: scale "exp": not a known scale`},
		{sound: "slots = 1000000", wrong: "[case]", want: "line 7: begin each case with [[case]]"},
		{sound: "slots = 1000000", wrong: "class = [1]", want: "line 7: classes are a list of tables"},
		{sound: "# A", wrong: "#" + strings.Repeat(" ", MaxBytes), want: "larger than 1 MiB"},
	} {
		c.assertRefusedIn(t, clean)
	}
}

func TestExamplesAreValid(t *testing.T) {
	paths, err := filepath.Glob("../../examples/*.toml")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		_, err := Load(t.Context(), path)
		assert.NoError(t, err)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		clean,
		"\xff\xfen\x00",
		"[q]\nfrom=0.1\n[[q]]",
		"q.from.x = 1",
		"nodes = {from=1,to=9,count=3}\nload=0\nq=0.5\ncutoff=inf\nstart=['backlog:2']",
		"nodes=[4,9]\nload=0.1\n[[case]]\nq='1/sqrt(nodes)'\ncutoff=2\n[[case]]\npreset='wifi'",
		"burst=true\npreset='lte'\nnodes=9\ngrants='nodes/3'",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, source []byte) {
		s, err := Parse("fuzz.toml", source)
		if err != nil {
			require.ErrorAs(t, err, new(*Error))
			return
		}
		require.True(t, s.Size >= 1 && s.Size <= MaxPoints)
		require.NoError(t, s.Point(s.Size-1).Network.Validate())
	})
}
