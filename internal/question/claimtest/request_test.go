package claimtest

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const fourLoads = `nodes = 10
load = [0.1, 0.2, 0.3, 0.4]
q = 0.1
cutoff = 1
[[claim]]
name = "true"
formula = "success_prob = 1 - load/2"
when = "load < 0.35"
[[claim]]
name = "partly"
formula = "success_prob = 1 + 0*ln(0.25 - load) - load/2"
expect = "holds_in_part"
`

func TestAStudysClaimsShareTheirRunsAndTheirChanceOfAMiss(t *testing.T) {
	network := &fakeNetwork{firstStdErr: 0.001}
	result, err := network.ask(t, fourLoads, Request{Changes: Changes{Seed: new(uint64(7))}})
	require.NoError(t, err)
	assert.Len(t, network.requests, 3, "no claim needs a run at the last load")
	assert.InDelta(t, 1-0.05/5, result.Confidence, 1e-12)
	assert.Equal(t, uint64(7), result.Seed)
	assert.Equal(t, "AS EXPECTED: 1 of 2 claims are known not to hold everywhere, and do not.", result.Answer)

	first, second := result.Outcomes[0], result.Outcomes[1]
	assert.Equal(t, "It holds at 3 of 4 points, and does not apply at 1.", first.Sentences()[0])
	assert.Equal(t, "HOLDS IN PART, FAILS AT 2 OF 4 POINTS, as expected: partly", second.Headline())
	assert.Regexp(t, "^It fails at n=10 load=0.3 .* and 1 more: the formula has no value", second.Sentences()[2],
		"two notes that differ only in their detail make one sentence")
}

func TestNamesAndFormulasChooseTheClaims(t *testing.T) {
	const formula = "success_prob <= 1"
	for _, c := range []struct {
		request Request
		want    []string
	}{
		{Request{Names: []string{"partly"}}, []string{"partly"}},
		{Request{Formulas: []string{formula}}, []string{formula}},
		{Request{Names: []string{"true"}, Formulas: []string{formula}}, []string{"true", formula}},
	} {
		result, err := new(fakeNetwork).ask(t, fourLoads, c.request)
		require.NoError(t, err)
		var names []string
		for _, tested := range result.Claims {
			names = append(names, tested.ID)
		}
		assert.Equal(t, c.want, names)
	}
}

func TestAMistakeIsRefusedBeforeAnyRun(t *testing.T) {
	const neverApplies = oneNetwork + "[[claim]]\nformula = 'success_prob = 1'\nwhen = 'load > 1'"
	for want, c := range map[string]struct {
		text    string
		request Request
	}{
		"line 5: claim":           {neverApplies, Request{}},
		"it has no claim":         {oneNetwork, Request{}},
		`the nearest is "partly"`: {fourLoads, Request{Names: []string{"party"}}},
		"the study has none":      {fourLoads, Request{Search: true}},
		"has no =":                {fourLoads, Request{Definitions: []string{"x"}}},
		"--formula: ":             {fourLoads, Request{Formulas: []string{"load = 1"}}},
		"steps":                   {fourLoads, Request{Formulas: []string{"success_prob = sum(i, 1, 1e12, i)"}}},
		"from 2 to 1e4":           {"replications = 1\n" + fourLoads, Request{}},
	} {
		network := new(fakeNetwork)
		_, err := network.ask(t, c.text, c.request)
		require.ErrorContains(t, err, want)
		assert.Empty(t, network.requests, want)
	}
}
