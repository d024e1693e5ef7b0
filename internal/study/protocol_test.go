package study

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/study/store"
)

const tenNodes = "nodes = 10\nload = 0.1\n"

// lines turns a text with bars between its lines into a file.
func lines(text string) string { return strings.ReplaceAll(text, "|", "\n") }

func TestProtocolsAndNamesAreAxes(t *testing.T) {
	for text, want := range map[string][]string{
		"protocol = ['framed', 'Schoute']|[let]|size = { from = 8, to = 16, count = 2 }": {
			"protocol=framed size=8", "protocol=framed", "protocol=schoute size=8", "protocol=schoute",
		},
		"protocol = 'threshold'|[let]|c = [1, 2]|chance = 'c/nodes'": {
			"protocol=threshold c=1 chance=c/nodes", "protocol=threshold c=2 chance=c/nodes",
		},
		"slot-time = '5ms'|[protocol]|wait = 'geometric(q) + pause'|[let]|q = 0.5|" +
			"[let.pause]|from = '1s'|to = '3s'|count = 3": {
			"protocol=own pause=200 q=0.5", "protocol=own pause=400 q=0.5", "protocol=own pause=600 q=0.5",
		},
		"protocol = 'mild'|[let]|least = [2, 4]|[[case]]|[[case]]|let.least = 9|[[case]]|preset = 'ethernet'|" +
			"[[case]]|name = 'coin'|[case.protocol]|wait = 'geometric(p)'|[case.let]|p = '5%'": {
			"protocol=mild least=2", "protocol=mild least=4", "protocol=mild least=9",
			"q=0.5 K=10 window=1 retry-limit=15", "protocol=coin p=0.05",
		},
		"preset = '802.11a'|success-time = 9|collision-time = 9|protocol = 'gen2'": {
			"protocol=gen2 access=sensing success-time=9 collision-time=9 retry-limit=6",
		},
		"q = 'G/nodes'|cutoff = 1|buffer = 'B'|[let]|G = [0.5, 1]|B = '4*G'": {
			"q=0.05 K=1 buffer=2", "q=0.1 K=1 buffer=4",
		},
		// A name for claims changes no formula that had a meaning without it.
		"q = 'e/nodes'|cutoff = 1|[let]|e = 'throughput'|repeats = 2": {"q=0.271828 K=1"},
	} {
		var got []string
		for _, label := range labels(t, tenNodes+lines(text)) {
			got = append(got, strings.TrimPrefix(label, "n=10 load=0.1 "))
		}
		assert.Equal(t, want, got, text)
	}
	assert.Equal(t,
		[]string{"a: n=10 load=0.1 protocol=mild least=4; b: n=10 load=0.1 protocol=own x=4"},
		labels(t, tenNodes+lines("protocol = 'mild'|[let]|least = 4|[[class]]|name = 'a'|[[class]]|name = 'b'|"+
			"protocol = { wait = 'x' }|let = { x = 4 }")))
}

func TestAMistakeAboutAProtocolOrANameHasItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"protocol = 'gen2'|[let]|stp = 0.2":            "line 5: stp is never used; protocol gen2 has only first_q",
		"window = 4|[let]|x = [1, 2]":                  "line 5: x is never used",
		"protocol = 'gen2'|[let]|load = [1, 2]":        "line 5: load: the name is already",
		"protocol = 'gen2'|[let]|step = [0.2, '20%']":  "line 5: step has the value 0.2 twice",
		"protocol = 'gen2'|[let]|step = 'throughput'":  `line 5: step: "throughput" is not a known name`,
		"protocol = 'irsa'|[let]|size = [8, 7]":        "line 3: protocol irsa, line 8: copies gives 8",
		"[let]|p = [1, 2]|[protocol]|send = 'p'":       "line 6: send gives 2, but a probability",
		"[protocol]|wait = 'uniform(0, w)'":            `line 4: in wait: "w" is not a known name`,
		"[protocol]|wait = 1|buffer = 2":               `line 5: a protocol has no key "buffer"`,
		"protocol = 'mild'|[protocol]|wait = 1":        "line 4: protocol is already given on line 3",
		"[[protocol]]|wait = 1":                        "single brackets",
		"protocol = 'gone.toml'":                       "line 3: protocol \"gone.toml\": its file cannot be read",
		"protocol = 'mild'|q = 0.5":                    "line 4: at the point",
		"window = 'a'|[let]|a = ['b', 2]|b = ['a', 3]": "a follows itself",
		"window = 'size'|[let]|sise = [4, 8]":          `the nearest is "sise"`,
		"[protocol]|wait = 'g + G'|[let]|g = 1|G = 2":  "could not be told apart",
	} {
		_, err := Parse("study.toml", []byte(tenNodes+lines(text)))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestNamesHaveColumnsAndReachTheClaims(t *testing.T) {
	s := parsed(
		t,
		tenNodes+lines("protocol = 'threshold'|buffer = 'slots'|[let]|slots = [3, 5]|chance = 'slots/nodes'|"+
			"unused = 'throughput'|[[claim]]|formula = 'unused = slots + chance + threshold'"),
	)
	columns, cells := s.Origin(1)
	assert.Equal(t, []string{"let_slots", "chance", "let", "buffer_formula", "chance_formula"}, columns)
	assert.Equal(t, []string{"5", "0.5", "slots; chance", "slots", "slots/nodes"}, cells)

	values := claim.ValuesAt(s.Point(1).Point(), func(measure.Metric) float64 { return math.Pi })
	reading, err := s.Claims[0].ReadAt(values)
	require.NoError(t, err)
	assert.Equal(t, claim.Reading{Left: math.Pi, Right: 5.5}, reading)
}

func TestAPointIsKnownByItsFormulasAndNotByTheirFile(t *testing.T) {
	folder := t.TempDir()
	load := func(file, text, more string) *Study {
		require.NoError(t, os.WriteFile(filepath.Join(folder, file), []byte(text), 0o600))
		path := filepath.Join(folder, "study.toml")
		require.NoError(t, os.WriteFile(path, []byte(tenNodes+"protocol = '"+file+"'\n"+more), 0o600))
		s, err := Load(t.Context(), path)
		require.NoError(t, err)
		assert.Equal(t, []Input{{Key: "protocol", Path: filepath.Join(folder, file)}}, InputsOf(path))
		return s
	}
	mild := protocol.BuiltInFile("mild")
	for _, classes := range []string{"", "[[class]]\n[[class]]\nbuffer = 2"} {
		identity := func(file, text string) store.PointID {
			return store.Identity(load(file, text, classes).Point(0).Config)
		}
		first := identity("a.toml", mild)
		assert.Equal(t, first, store.Identity(points(t, tenNodes+"protocol = 'mild'\n"+classes)[0].Config))
		assert.Equal(t, first, identity("b.toml", "# Renamed.\n"+strings.ReplaceAll(mild, "1.5*w", "1.50 * w")))
		assert.NotEqual(t, first, identity("a.toml", strings.ReplaceAll(mild, "1.5*w", "2*w")))
		assert.NotEqual(t, first, identity("a.toml", strings.ReplaceAll(mild, "= 16", "= 17")))
	}

	original := load("c.toml", mild, "")
	require.NoError(t, os.Remove(filepath.Join(folder, "c.toml")))
	copied, err := LoadCopyFor(t.Context(), filepath.Join(folder, "study.toml"), "", original.ProtocolFiles, nil)
	require.NoError(t, err)
	assert.Equal(t, original.Point(0).Config, copied.Point(0).Config)
}

func TestFlagsGiveANetworkItsProtocolAndConstants(t *testing.T) {
	const (
		inFile   = tenNodes + "[let]\nspan = 8\n[protocol]\nwait = 'uniform(0, span)'\n"
		withMild = "--class name=a nodes=2 load=0.1 protocol=mild least=4 let.most=2*least"
	)
	for want, given := range map[string][]string{
		"protocol=own span=nodes+1":              {inFile, "--let span = nodes + 1"},
		"protocol=gen2 step=0.2":                 {inFile, "protocol=gen2", "--let step=0.2"},
		"load=0.1 window=4":                      {inFile, "window=4"},
		"load=0.1 protocol=mild":                 {plainNetwork, "protocol=mild"},
		"protocol=mild least=4 most=2*least; a:": {"", withMild},
		"protocol=mild least=5 most=2*least; a:": {"", withMild, "--versus a.least=5"},
		"load=0.1 protocol=framed size=3": {
			tenNodes, "q=0.5", "cutoff=2", "--versus protocol=framed", "--versus size=3",
		},
		"load=0.1 window=9": {tenNodes, "protocol=gen2", "--let step=1", "--versus window=9"},
		"load=0.1 repeats=3 airtime=2 region=eu868": {
			tenNodes, "preset=lorawan", "airtime=2", "repeats=3", "window=9",
		},
	} {
		request, missing, err := readNetwork(t, given[0], given[1:]...)
		require.NoError(t, err, want)
		assert.Empty(t, missing)
		assert.Contains(t, strings.Replace(model.Label(request.Config), " K=0", "", 1), want)
	}
	for want, given := range map[string][]string{
		"in the flags: spam is never used": {inFile, "--let spam=1"},
		"line 3: spam is never used":       {"protocol = 'mild'\n[let]\nspam = 1"},
		"in the flags: step is never used": {tenNodes, "protocol=gen2", "--versus protocol=mild", "--versus step=1"},
		"it is a parameter of the network": {inFile, "--let nodes=5"},
		"defined twice":                    {inFile, "--let span=1", "--let span=2"},
		`unknown key "lest"`:               {"", "--class protocol=mild lest=4"},
		"line 6: wait has no finite value": {inFile, "--let span=-1"},
		"line 2: span takes one value":     {"[let]\nspan = [1, 2]"},
	} {
		_, _, err := readNetwork(t, given[0], given[1:]...)
		assert.ErrorContains(t, err, want)
	}
}
