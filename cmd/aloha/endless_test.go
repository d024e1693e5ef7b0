package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/question/simulate"
)

// One node is a queue whose attempts fail at the error rate c, so its tail index is ln c ÷ ln q.
func TestAnInfiniteCutoffHasThreeAnswers(t *testing.T) {
	t.Parallel()
	const node = "simulate --nodes 1 --load 0.1 --cutoff inf --warmup 1e4 --slots 1e5 "
	for _, c := range []struct {
		flags, answer string
		state         finding.State
		recovers      bool
		index         float64
	}{
		{"--q 0.5 --error-rate 0.125", `^SAFE: `, finding.Stationary, true, 3},
		{"--q 0.25 --error-rate 0.125", `^UNSAFE: it carries its load, .*infinite \(median 1 slot, 99th percentile about \d+`,
			finding.Unbounded, true, 1.5},
		{"--q 0.25 --error-rate 0.5", `^UNSAFE: it does not carry its load`, finding.Growing, false, 0.5},
	} {
		got := decode[simulate.Result](t, node+c.flags)
		assert.Regexp(t, c.answer, got.Answer)
		assert.Equal(t, c.state, got.State, c.flags)
		assert.Equal(t, &c.recovers, got.Recovers, c.flags)
		require.NotNil(t, got.TailIndex, c.flags)
		assert.InDelta(t, c.index, float64(got.TailIndex.Mean), 1e-12, c.flags)
		assert.Nil(t, got.CollapseCommand, "no lifetime can be timed")
	}
}

func TestOneNodeThatCapturesTheChannelIsNoCollapse(t *testing.T) {
	t.Parallel()
	got := decode[simulate.Result](
		t,
		"simulate --nodes 2 --load 0.6 --q 0.5 --cutoff inf --warmup 1e5 --slots 2e5 --budget 2e4",
	)
	assert.Zero(t, got.CollapsedReplications)
	assert.Regexp(t, "^UNSAFE: (.|\n)*captures the channel", got.Answer)
	assert.NotContains(t, got.Answer, "collapse")
}

// The mean delay of this one node is 1/(1 − c/q) = 1.33 slots of service at q = 1/2, and a little queueing.
func TestAHeavyTailStillRefutesAClaimThatIsTooLow(t *testing.T) {
	t.Parallel()
	const node = "verify --nodes 1 --load 0.1 --cutoff inf --error-rate 0.125 --warmup 1e4 --slots 1e5 "
	for flags, want := range map[string]string{
		"--q 0.5 --formula mean_delay<0.9":   `^FAILS.*left side is 1\.\d+ .*lower bound of`,
		"--q 0.5 --formula mean_delay=1.5":   `^UNDECIDED.*left side is 1\.\d+ `,
		"--q 0.5 --formula mean_delay=100":   `^UNDECIDED`,
		"--q 0.25 --formula mean_delay<1e6":  `^FAILS.*mean_delay is infinite`,
		"--q 0.25 --formula mean_delay>1000": `^UNDECIDED`,
	} {
		stdout, _, _ := aloha(t, node+flags)
		assert.Regexp(t, want, strings.Join(strings.Fields(stdout), " "), flags)
	}
}

func TestOneReplicationGoesWithoutTheTestOfRecoveryAndSaysSo(t *testing.T) {
	t.Parallel()
	const line = "simulate --nodes 2 --load 0.05 --q 0.5 --cutoff inf --warmup 1e3 --slots 1e5 --replications 1"
	got := decode[simulate.Result](t, line)
	assert.Equal(t, finding.Uncertain, got.Verdict)
	assert.Nil(t, got.Recovers)
	assert.Contains(t, flowing(t, line), "is not tested in a run of one replication")
	require.NotNil(t, got.DecideCommand)
	assert.NotContains(t, *got.DecideCommand, "--replications")
}
