package analytic_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestMain(m *testing.M) { testkit.RunSeeded(m) }

// assertNear checks a value to a relative tolerance. It fails on NaN, which testify's InEpsilon lets through.
func assertNear(t assert.TestingT, want, got, tolerance float64, label string) {
	withinTolerance := !math.IsInf(want, 0) && math.Abs(got-want) <= tolerance*math.Abs(want)
	assert.True(t, want == got || withinTolerance, "%s: want %v, got %v", label, want, got)
}

// networkOf reads the network in a row of a reference table.
func networkOf(row testkit.Row) analytic.Network {
	return analytic.Network{
		Nodes:  row.Int("nodes"),
		Load:   row.Float("load"),
		Q:      row.Float("q"),
		Cutoff: row.Int("cutoff"),
	}
}

func TestLambertWMatchesReference(t *testing.T) {
	for _, row := range testkit.Rows(t, "lambertw.csv") {
		x := row.Float("x")
		assertNear(t, row.Float("w0"), analytic.LambertW0(x), 1e-12, "W0 at "+row.Text("x"))
		if row.Text("wm1") == "" {
			assert.True(t, math.IsNaN(analytic.LambertWMinus1(x)))
			continue
		}
		assertNear(t, row.Float("wm1"), analytic.LambertWMinus1(x), 1e-12, "W−1 at "+row.Text("x"))
	}
}

func TestLambertWAtTheEndsOfItsDomain(t *testing.T) {
	assertNear(t, -1, analytic.LambertW0(-1/math.E), 0, "W0")
	assertNear(t, -1, analytic.LambertWMinus1(-1/math.E), 0, "W−1")
	assertNear(t, math.Inf(-1), analytic.LambertWMinus1(0), 0, "W−1")
	assert.True(t, math.IsNaN(analytic.LambertW0(math.Nextafter(-1/math.E, -1))))
}

func TestLambertWInvertsItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		principal := rapid.Float64Range(-0.99, 700).Draw(t, "w0")
		other := rapid.Float64Range(-700, -1.01).Draw(t, "w−1")
		assertNear(t, principal, analytic.LambertW0(principal*math.Exp(principal)), 1e-12, "W0")
		assertNear(t, other, analytic.LambertWMinus1(other*math.Exp(other)), 1e-12, "W−1")
	})
}

func TestAnalyzeMatchesReference(t *testing.T) {
	for _, row := range testkit.Rows(t, "analytic.csv") {
		a, err := analytic.Analyze(networkOf(row))
		require.NoError(t, err)
		for column, got := range map[string]float64{
			"p_l":                   a.PL,
			"p_s":                   a.PS,
			"p_a":                   a.PA,
			"offered_load":          a.OfferedLoad,
			"q_l":                   a.QL,
			"q_u":                   a.QU,
			"q_u_star":              a.QUStar,
			"max_stable_throughput": a.MaxStableThroughput,
		} {
			assertNear(t, row.Float(column), got, 1e-9, column+" at n="+row.Text("nodes")+" q="+row.Text("q"))
		}
	}
}

func TestRegions(t *testing.T) {
	// Section VI prints the ends of each region for 50 nodes at load 0.3.
	for _, c := range []struct {
		q          float64
		cutoff     int
		region     analytic.Region
		throughput float64
	}{
		{q: 0.002, cutoff: 1, region: analytic.Unstable, throughput: 0.15789},
		{q: 0.02, cutoff: 1, region: analytic.Absolute, throughput: 0.3},
		{q: 0.1, cutoff: 1, region: analytic.Unstable, throughput: 0.0329},
		{q: 0.2, cutoff: 4, region: analytic.Asymptotic, throughput: 0.3},
		{q: 0.1, cutoff: analytic.Infinite, region: analytic.Unstable, throughput: 0.09482},
		{q: 0.4, cutoff: analytic.Infinite, region: analytic.Asymptotic, throughput: 0.3},
		{q: 0.8, cutoff: analytic.Infinite, region: analytic.PseudoStable, throughput: 0.3},
		{q: 0.95, cutoff: analytic.Infinite, region: analytic.Unstable, throughput: 0.14979},
	} {
		a, err := analytic.Analyze(analytic.Network{Nodes: 50, Load: 0.3, Q: c.q, Cutoff: c.cutoff})
		require.NoError(t, err)
		assert.Equal(t, c.region, a.Region, "%+v", c)
		assertNear(t, c.throughput, a.Throughput, 1e-3, "throughput")
	}
}

// networks generates valid networks with loads up to 1/e.
func networks() *rapid.Generator[analytic.Network] {
	loads := rapid.OneOf(rapid.Float64Range(1e-30, 1/math.E), rapid.SampledFrom([]float64{0, 1 / math.E}))
	return rapid.Custom(func(t *rapid.T) analytic.Network {
		return analytic.Network{
			Nodes:  rapid.IntRange(1, 1e8).Draw(t, "nodes"),
			Load:   loads.Draw(t, "load"),
			Q:      rapid.Float64Range(1e-12, 1-1e-12).Draw(t, "q"),
			Cutoff: rapid.OneOf(rapid.IntRange(1, 1e6), rapid.Just(analytic.Infinite)).Draw(t, "cutoff"),
		}
	})
}

func TestEveryValueExistsUpToTheMaximumLoad(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := networks().Draw(t, "network")
		a, err := analytic.Analyze(network)
		require.NoError(t, err)
		for _, value := range []float64{
			a.PL, a.PS, a.PA, a.AttemptRate, a.OfferedLoad, a.QL, a.QU, a.QUStar, a.MaxStableThroughput, a.Throughput,
		} {
			require.GreaterOrEqual(t, value, 0.0, "%+v", a)
		}
		require.LessOrEqual(t, a.Throughput, network.Load*(1+1e-12))
		require.Equal(t, a.OfferedLoad <= 1, network.Q >= a.QL, "Theorem 4: %+v", a)
	})
}

func TestAboveTheMaximumLoadOnlyTheStablePointsAreMissing(t *testing.T) {
	a, err := analytic.Analyze(analytic.Network{Nodes: 50, Load: 0.45, Q: 0.02, Cutoff: 1})
	require.NoError(t, err)
	for _, value := range []float64{a.PL, a.PS, a.OfferedLoad, a.QL, a.QU, a.QUStar} {
		assert.True(t, math.IsNaN(value))
	}
	assertNear(t, 0.26091897781005546, a.PA, 1e-9, "p_A does not depend on the load")
	assert.Equal(t, analytic.Unstable, a.Region)
}

func TestPhaseSharesSumToOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := networks().Draw(t, "network")
		network.Cutoff = rapid.IntRange(1, 2000).Draw(t, "cutoff")
		p := rapid.OneOf(rapid.Float64Range(1e-6, 1), rapid.Just(1-network.Q)).Draw(t, "p")
		var sum float64
		for phase := range network.Cutoff + 1 {
			share, err := analytic.PhaseShare(network, p, phase)
			require.NoError(t, err)
			sum += share
		}
		assertNear(t, 1, sum, 1e-10, "sum")
	})
}

func TestOfferedLoadWherePrintedFormIsZeroOverZero(t *testing.T) {
	// At p + q = 1 every phase below the cutoff takes one slot on average.
	got, err := analytic.OfferedLoad(analytic.Network{Nodes: 10, Load: 0.1, Q: 0.25, Cutoff: 6}, 0.75)
	require.NoError(t, err)
	assertNear(t, 0.01*(6+1/0.75), got, 1e-14, "ρ")
}

func TestSaturate(t *testing.T) {
	// For two nodes at q = 1/2, a success follows any slot with probability 1/2.
	s, err := analytic.Saturate(analytic.Network{Nodes: 2, Load: 0.4, Q: 0.5, Cutoff: 1})
	require.NoError(t, err)
	assertNear(t, 0.5, s.Throughput, 1e-14, "throughput")
	assertNear(t, 1.25, s.AttemptRate, 1e-14, "attempt rate")
	assertNear(t, 2.0/3, s.RecoveryBound, 1e-14, "the root of 2(1−q)/(3−2q) = 0.4")

	s, err = analytic.Saturate(analytic.Network{Nodes: 50, Load: 0.51, Q: 0.02, Cutoff: 1})
	require.NoError(t, err)
	assert.True(t, math.IsNaN(s.RecoveryBound))
}

func TestRefineMatchesIndependentSimulation(t *testing.T) {
	compared := 0
	for _, row := range testkit.Rows(t, "simulated.csv") {
		network := networkOf(row)
		if network.Q > 0.002 {
			continue
		}
		compared++
		r, err := analytic.Refine(network)
		require.NoError(t, err)
		tolerance := 0.001 + 2/float64(network.Nodes)
		assertNear(t, row.Float("success_prob"), r.SuccessProb, tolerance, "p")
		assertNear(t, row.Float("busy_fraction"), r.BusyFraction, tolerance, "ρ")
		assertNear(t, row.Float("mean_backlog"), r.MeanBacklog, tolerance, "backlog")
	}
	assert.Equal(t, 2, compared)
}

func TestRefineAboveThePapersMaximumLoad(t *testing.T) {
	_, err := analytic.Refine(analytic.Network{Nodes: 1000, Load: 0.45, Q: 0.0001, Cutoff: 1})
	require.NoError(t, err)
	_, err = analytic.Refine(analytic.Network{Nodes: 1000, Load: 0.45, Q: 0.0005, Cutoff: 1})
	require.ErrorIs(t, err, analytic.ErrNoSolution)
}

func TestRefinedSolutionsBalanceTheLoad(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		network := networks().Draw(t, "network")
		network.Load = rapid.Float64Range(1e-9, 0.6).Draw(t, "load")
		r, err := analytic.Refine(network)
		if err != nil {
			require.ErrorIs(t, err, analytic.ErrNoSolution)
			return
		}
		followUps := r.BusyFraction * network.Load
		others := r.AttemptRate - followUps
		assertNear(t, network.Load, math.Exp(-others)*((1-followUps)*others+followUps), 1e-5, "load")
		require.GreaterOrEqual(t, r.MeanDelay, 1-1e-12)
	})
}

// The expected values are the printed formulas, worked by hand for 100 nodes at load 0.2.
func TestApproximate(t *testing.T) {
	approximate := func(q float64, cutoff int) analytic.Approximations {
		a, err := analytic.Approximate(analytic.Network{Nodes: 100, Load: 0.2, Q: q, Cutoff: cutoff})
		require.NoError(t, err)
		return a
	}
	geometric := approximate(0.02, 1)
	assertNear(t, 0.8, geometric.PL, 1e-12, "1 − λ̂")
	assertNear(t, 0.135335, geometric.PA, 1e-5, "(66)")
	assertNear(t, 0.270671, geometric.SaturatedThroughput, 1e-5, "(84)")
	assert.True(t, math.IsNaN(geometric.QL))

	exponential := approximate(0.5, analytic.Infinite)
	assertNear(t, 0.0460517, exponential.MaxStableThroughput, 1e-5, "(33)")
	assertNear(t, math.Ln2/2, exponential.SaturatedThroughput, 1e-12, "(85)")

	assertNear(t, math.Ln10/10, approximate(0.5, 2).MaxStableThroughput, 1e-12, "(37)")
}

func TestBadInputIsNamed(t *testing.T) {
	for want, network := range map[string]analytic.Network{
		"nodes 0":  {Q: 0.5, Cutoff: 1},
		"load NaN": {Nodes: 2, Load: math.NaN(), Q: 0.5, Cutoff: 1},
		"q 1":      {Nodes: 2, Q: 1, Cutoff: 1},
		"cutoff 0": {Nodes: 2, Q: 0.5},
	} {
		_, analyze := analytic.Analyze(network)
		_, approximate := analytic.Approximate(network)
		_, refine := analytic.Refine(network)
		_, saturate := analytic.Saturate(network)
		_, offered := analytic.OfferedLoad(network, 0.5)
		_, share := analytic.PhaseShare(network, 0.5, 0)
		for _, err := range []error{analyze, approximate, refine, saturate, offered, share} {
			assert.ErrorContains(t, err, want)
		}
	}
}

// Each network is paired with its mean delay, in slots, from a long simulation.
func TestTheRefinedModelKnowsItsRange(t *testing.T) {
	for network, simulated := range map[analytic.Network]float64{
		{Nodes: 200, Load: 0.48, Q: 0.0167, Cutoff: 2}: 111_024,
		{Nodes: 50, Load: 0.39, Q: 0.017, Cutoff: 1}:   445,
		{Nodes: 50, Load: 0.3, Q: 0.25, Cutoff: 4}:     71.267,
		{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}:     49.688,
		{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}:    97_685,
	} {
		refined, err := analytic.Refine(network)
		require.NoError(t, err)
		assert.Equal(t, math.Abs(simulated/refined.MeanDelay-1) < 0.05, refined.InRange, network)
	}
}
