package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/burst"
	"github.com/alohabench/alohabench/internal/question/capacity"
)

func TestEverySpellingOfABackgroundIsOneNetwork(t *testing.T) {
	t.Parallel()
	const run = "burst --window 8 --q 1/2 --cutoff 4 --warmup 200 --replications 20 "
	want := decode[burst.Result](t, run+"--class 'name=m nodes=10 every=100 buffer=2' --class 'name=burst nodes=5'")
	require.Equal(t, finding.Delivered, want.Verdict)
	assert.Equal(t, []string{"m"}, want.Background.Classes)

	file := networkFile(t, "[[class]]\nname = 'm'\nnodes = 10\nload = 0.1\ntraffic = 'periodic'\nbuffer = 2\n")
	for _, spelling := range []string{
		"--nodes 5 --buffer 2 --class 'name=m nodes=10 every=100'",
		"--nodes 5 --buffer 2 --traffic periodic --class 'name=m nodes=10 rate=0.01'",
		"--network " + file + " --class 'name=burst nodes=5'",
	} {
		got := decode[burst.Result](t, run+spelling)
		assert.Equal(t, want.Config.Point, got.Config.Point, spelling)
		assert.Equal(t, want.Answer, got.Answer, spelling)
	}
}

func TestWhatOnlyABackgroundCanHaveIsRefusedElsewhere(t *testing.T) {
	t.Parallel()
	const meters = " --class 'name=m nodes=4 load=0.1'"
	for flags, want := range map[string]string{
		"--nodes 5 --rate 0.1":                 "--rate 0.1: has no meaning in a burst",
		"--nodes 5 --every 9" + meters:         "--every 9: has no meaning in a burst",
		"--nodes 5 --buffer 2":                 "for a class that is the burst's background",
		"--nodes 5 --warmup 9":                 "for a class that is the burst's background",
		"--class 'nodes=5 buffer=2'" + meters:  "buffer 2: has no meaning in a burst",
		meters:                                 "no nodes are left for the burst",
		"--nodes 5 --class 'load=0.1'":         "no nodes are left for the burst",
		"--nodes 5 --class 'nodes=4 rate=0'":   "gives the background no packets",
		"--nodes 5 --start backlog:1" + meters: "only with steady traffic",
	} {
		assertRefused(t, "burst --window 8 "+flags, want)
	}
}

func TestTheFirstLineSaysIfTheBackgroundFails(t *testing.T) {
	t.Parallel()
	for asked, want := range map[string]string{
		"burst --nodes 1 --retry-limit 0 --class 'nodes=100 load=0.5 q=0.01 cutoff=1 retry-limit=inf' --replications 1": "" +
			"UNSAFE: the background does not carry its load, even without the burst.",
		"burst --replications 1 --warmup 200 --class 'nodes=200 load=0.1 q=0.1 cutoff=1' " +
			"--class 'nodes=2 retry-limit=2000 cutoff=0'": "UNSAFE: the burst tips the background into a lasting collapse.",
	} {
		assert.Contains(t, decode[burst.Result](t, asked).Answer, want+"\n", asked)
	}
}

func TestTheLargestBurstAmongABackgroundMeetsTheClosedForm(t *testing.T) {
	t.Parallel()
	// n packets that are sent once in 4 slots, beside one node that sends in 0.2 of all slots, deliver 0.8·0.75^(n−1):
	// 60% at 2, and 45% at 3.
	got := decode[capacity.Response](t, "capacity --over 4 --retry-limit 0 --class 'name=m nodes=1 load=0.2' "+
		"--require 'delivered_fraction >= 52%'")
	assert.Regexp(t, `^FITS: 2 nodes of class burst in the burst, limited by delivered_fraction`, got.Answer)
}
