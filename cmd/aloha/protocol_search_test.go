package main

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/tune"
)

// meanAgeOfCoins is exact for some saturated nodes that each send with one chance.
func meanAgeOfCoins(nodes, send float64) float64 { return 1 / (send * math.Pow(1-send, nodes-1)) }

func TestTheBestConstantForTheAgeMeetsItsClosedForm(t *testing.T) {
	t.Parallel()
	// The constant has no value, and the network does not ask for the age.
	got := decode[tune.Result](
		t,
		`tune --protocol '{send="s"}' --nodes 10 --traffic saturated --vary s=0.001..1 --minimize mean_age --budget 1e4`,
	)
	require.NotNil(t, got.Command, got.Answer)
	chosen := got.Varied[0].Value
	assert.Less(t, meanAgeOfCoins(10, float64(chosen)), 1.03*meanAgeOfCoins(10, 0.1))
	assert.InEpsilon(t, meanAgeOfCoins(10, float64(chosen)), float64(got.Metrics[measure.MeanAge].Mean), 0.03)
	for _, words := range []string{`--protocol '{send="s"}'`, "--let s=" + chosen.String(), "--age"} {
		assert.Contains(t, *got.Command, words)
	}
}

func TestTheMostNodesForAnAgeMeetItsClosedForm(t *testing.T) {
	t.Parallel()
	require.Less(t, meanAgeOfCoins(9, 0.1), 24.5)
	require.Greater(t, meanAgeOfCoins(10, 0.1), 24.5)
	got := decode[capacity.Response](t,
		"capacity --protocol threshold --traffic saturated --require 'mean_age <= 24.5' --budget 1e5")
	assert.Regexp(t, `^FITS: 9 nodes, limited by mean_age <= 24.5 slots`, got.Answer)
}

func TestAProtocolWithoutARangeIsRefusedWithACommandThatWorks(t *testing.T) {
	t.Parallel()
	message := oneLine(refusal(t, "tune --burst --protocol framed --let size=5 --nodes 20 --budget 1e4"))
	assert.Contains(t, message, "it has size = 5")
	_, command, _ := strings.Cut(message, "as in: aloha ")
	got := decode[tune.Result](t, strings.TrimSuffix(command, ")"))
	assert.Regexp(t, `^Use --let size=\d+$`, got.Answer)
}

func TestARangeOfAConstantIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	const mild = "tune --protocol mild --nodes 20 --load 0.1 "
	dependent := networkFile(t, "protocol = 'framed'\nnodes = '2*size'\nload = 0.1\n[let]\nsize = 8\n")
	for line, reason := range map[string]string{
		"tune --protocol pseudo-bayes --nodes 20 --load 0.1":  "no constant that could be chosen",
		mild + "--vary laest=1..9":                            "the nearest is least",
		mild + "--vary least=1..9 --let least=2":              "has a range too",
		mild + "--vary least=1..many":                         "a number or a duration at each end",
		mild + "--vary b.least=1..9":                          "no class b has that constant",
		"tune --network " + dependent + " --vary size=1..100": "the formula of nodes depends on it",
	} {
		assertRefused(t, line, reason)
	}
}
