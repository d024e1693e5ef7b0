package study

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// A fused multiply-add would put the sixth value just under 7.5, and make it 7.
func TestARangeIsTheSameOnEveryProcessor(t *testing.T) {
	var nodes []int
	for _, point := range points(t, "nodes = { from = 20, to = 5, count = 7 }\nload = 0.1\nq = 0.1\ncutoff = 1") {
		nodes = append(nodes, point.Nodes)
	}
	assert.Equal(t, []int{20, 18, 15, 12, 10, 8, 5}, nodes)
}

func TestAParameterFollowsAnother(t *testing.T) {
	assert.Equal(t, []string{
		"n=10 load=0.3 q=0.05 K=1",
		"n=10 load=0.3 q=0.1 K=1",
		"n=200 load=0.3 q=0.0025 K=1",
		"n=200 load=0.3 q=0.005 K=1",
	}, labels(t, "nodes = [10, 200]\nload = 0.3\nq = ['0.5/nodes', '1 / Nodes']\ncutoff = 1"))

	const chained = "nodes = '25*channels'\nchannels = 4\nload = 'channels/10'\nq = 'pow(nodes, -1/cutoff)'\ncutoff = 2"
	assert.Equal(t, []string{"n=100 load=0.4 q=0.1 K=2 channels=4"}, labels(t, chained))

	const threeNodes = "nodes = 3\nload = 0.1\ncutoff = 1\n"
	assert.Equal(t, points(t, threeNodes+"q = 0.1")[0].Config, points(t, threeNodes+"q = '0.3/nodes'")[0].Config,
		"in floating point, 0.3/3 is not 0.1")
}

func TestCasesGoTogetherAndCrossTheGrid(t *testing.T) {
	const top = "nodes = [10, 20]\nload = 0.2\n"
	for _, cases := range []string{
		"[[case]]\nq = '1/nodes'\ncutoff = 1\n[[case]]\npreset = 'wifi'",
		"case = [{ q = '1/nodes', cutoff = 1 }, { preset = 'wifi' }]",
	} {
		assert.Equal(t, []string{
			"n=10 load=0.2 q=0.1 K=1",
			"n=20 load=0.2 q=0.05 K=1",
			"n=10 load=0.2 q=0.5 K=6 window=16 retry-limit=6",
			"n=20 load=0.2 q=0.5 K=6 window=16 retry-limit=6",
		}, labels(t, top+cases))
	}
}

func TestBadFormulasCasesAndBurstsAreNamed(t *testing.T) {
	const (
		start    = "nodes = 10\ncutoff = 1\n"
		sameName = "[[case]]\nname = 'a'\nq = 0.1\n[[case]]\nname = 'a'\nq = 0.2"
	)
	for rest, want := range map[string]string{
		"load = 0.1\nq = '1/n'":                   `the nearest is "nodes"`,
		"load = 0.1\nq = '20/nodes'":              "out of range",
		"load = 0.1\nq = '1/(nodes-10)'":          "divides by zero",
		"load = 'q'\nq = 'load'":                  "itself",
		"load = 0.1\n[[case]]\nq = 0.1\nseed = 2": "line 6: seed is for the whole study",
		"load = 0.1\nq = 0.1\n[[case]]\nq = 0.2":  "line 4: q is never used",
		"load = 0.1\n" + sameName:                 `two cases are called "a"`,
		"burst = true\nq = 0.1\nload = 0.1":       "line 5: load",
		"load = 0.1\nq = 0.1\ngrants = 3":         "burst = true",
	} {
		_, err := Parse("study.toml", []byte(start+rest))
		assert.ErrorContains(t, err, want, rest)
	}
}
