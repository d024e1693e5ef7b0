package tune

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
)

// withRanges returns a request for a network whose backoff is fixed, so that only the ranges are searched.
func withRanges(ranges ...string) Request {
	return Request{Network: fastsim.Network{Nodes: 100, Load: 0.3, Q0: 0.5}, Ranges: ranges, Safety: 0.05}
}

// valleyAt returns a delay whose minimum, of 10 slots, lies at some value of a parameter.
func valleyAt(best float64, valueOf func(fastsim.Network) float64) func(fastsim.Network) float64 {
	return func(n fastsim.Network) float64 { return 10 + 5*math.Pow(math.Log2(valueOf(n)/best), 2) }
}

func firstChance(n fastsim.Network) float64 { return model.OfNetwork(n).Backoff.First }

// thresholdAge returns the mean age of threshold Aloha, in slots for each node, by its mean-field model. A node is
// silent for the threshold after a success, and then sends with a chance in each slot. Where the model has two stable
// states, the network is taken to be in the congested one, which puts a cliff beside the best setting.
func thresholdAge(nodes, threshold, chance float64) float64 {
	silence, attempts := threshold/nodes, chance*nodes
	// From all nodes being active, this falls to the largest share of active nodes that sustains itself.
	active := 1.0
	for active > 1/(1+silence*attempts*math.Exp(-active*attempts)) {
		active *= 0.999
	}
	wait := math.Exp(min(active*attempts, 50)) / attempts
	return silence*silence/(2*(silence+wait)) + wait
}

func TestTwoCoupledValuesAreFoundOnARidgeBesideACliff(t *testing.T) {
	// Yavascan and Uysal give this least age for a network that has only one stable state.
	const leastAge = 1.4226
	for _, nodes := range []float64{50, 3000} {
		for _, ranges := range [][]string{
			{"wait=0..10000", "q0=0.0001..1"},
			{"q0=1e-6..0.5", "wait=10..1e6"},
			{fmt.Sprint("wait=0..", 4*nodes), fmt.Sprintf("q0=%v..%v", 1/nodes, 10/nodes)},
		} {
			age := func(n fastsim.Network) float64 { return thresholdAge(nodes, float64(n.Wait), firstChance(n)) }
			fake := fakeNetwork{delay: age}
			result := fake.tune(t, withRanges(ranges...))
			require.NotNil(t, result.Recommended, result.Answer)
			assert.Less(t, age(result.Recommended.Network), (1+nearTie)*leastAge, "%v nodes, %v", nodes, ranges)
		}
	}
}

func TestTheSearchSlidesAlongALimitAtAnyAngle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 12 {
		sine, cosine := math.Sincos(2 * math.Pi * random.Float64())
		bestX, bestY := -3-4*random.Float64(), 8+4*random.Float64()
		// The delay falls across the limit, and has its least value of 10 slots at one place on the limit.
		place := func(n fastsim.Network) (across, along float64) {
			x, y := math.Log2(firstChance(n))-bestX, math.Log2(float64(n.Wait))-bestY
			return cosine*x + sine*y, cosine*y - sine*x
		}
		isBeyond := func(n fastsim.Network) bool {
			across, _ := place(n)
			return across > 0
		}
		fake := fakeNetwork{delay: func(n fastsim.Network) float64 {
			across, along := place(n)
			return 10 * math.Exp(-0.4*across) * (1 + 0.1*along*along)
		}}
		request := withRanges("q0=0.001..1", "wait=16..1e5")
		switch trial % 3 {
		case 0:
			request.Require = []string{attemptsLimit}
			fake.attempts = func(n fastsim.Network) float64 {
				across, _ := place(n)
				return 2 * math.Exp(across)
			}
		case 1:
			fake.jams = isBeyond
		case 2:
			fake.throughput = func(n fastsim.Network) float64 {
				across, _ := place(n)
				return 0.315 * math.Exp(-across)
			}
		}
		result := fake.tune(t, request)
		require.NotNil(t, result.Recommended, "trial %d: %s", trial, result.Answer)
		assert.False(t, isBeyond(result.Recommended.Network), trial)
		assert.Less(t, fake.delay(result.Recommended.Network), 10.3, trial)
	}
}

func TestOnlyTheRangesAreChosenWhereTheNetworkHasItsBackoff(t *testing.T) {
	request := withRanges("q0=0.001..1")
	request.Network.Q = 0.3
	request.Network.Cutoff = 3
	fake := fakeNetwork{delay: valleyAt(0.02, firstChance)}
	result := fake.tune(t, request)
	assert.Regexp(t, `^Use --q0 0\.0\d{1,3}$`, result.Answer)
	assert.Less(t, fake.delay(result.Recommended.Network), 10.2)
	assert.Empty(t, result.Ends)
	for network := range fake.runs {
		network.Q0 = request.Network.Q0
		assert.Equal(t, request.Network, network)
	}
}

func TestABackoffThatIsLeftOutIsChosenBesideTheRanges(t *testing.T) {
	request := Request{Network: fastsim.Network{Nodes: 100, Load: 0.3}, Ranges: []string{"retry-limit=0..20"}}
	fake := fakeNetwork{delay: func(n fastsim.Network) float64 {
		return delayLeastAt(2)(n) + math.Abs(float64(n.MaxAttempts-8)) + math.Abs(float64(n.Cutoff-2))
	}}
	result := fake.tune(t, request)
	assert.Regexp(t, `^Use --q 0\.1\d+ --cutoff 2 --retry-limit 7$`, result.Answer)
	assert.Len(t, result.Candidates, 5)
}

func TestAValueOnAnEndOfItsRangeIsSaidToBe(t *testing.T) {
	for text, want := range map[string]string{
		"q0=1%..20%":  "The best value of q0 lies at the high end of its range, so a wider range may do better.",
		"wait=0..900": "The best value of wait lies at the low end of its range.", // No wait is shorter.
		"wait=3..900": "The best value of wait lies at the low end of its range, so a wider range may do better.",
	} {
		fake := fakeNetwork{delay: func(n fastsim.Network) float64 { return 1/n.Q0 + float64(n.Wait) }}
		result := fake.tune(t, withRanges(text))
		assert.Equal(t, []string{want}, result.Ends)
		assert.Contains(t, result.Warnings, want)
		assert.NotNil(t, result.Varied[0].AtEnd)
	}
}

func TestANarrowPlaceThatWorksIsFoundInAFlatJam(t *testing.T) {
	// The fake's jam is the same everywhere, so nothing leads out of it.
	for name, works := range map[string]func(wait int) bool{
		"inside":    func(wait int) bool { return wait > 40 && wait < 200 },
		"at an end": func(wait int) bool { return wait > 9000 },
	} {
		fake := fakeNetwork{delay: func(n fastsim.Network) float64 { return float64(n.Wait) }}
		fake.jams = func(n fastsim.Network) bool { return !works(n.Wait) }
		result := fake.tune(t, withRanges("wait=1..1e4"))
		require.NotNil(t, result.Recommended, name)
		wait := result.Recommended.Network.Wait
		assert.True(t, works(wait) && !works(wait*97/100), "%s: %d", name, wait)
	}
}

func TestRangesThatAreDearEverywhereCostNoMoreThanTheSearchMay(t *testing.T) {
	const eachRun = 3e7
	fake := fakeNetwork{delay: workOf(10), work: workOf(eachRun), jams: func(fastsim.Network) bool { return true }}
	result := fake.tune(t, withRanges("q0=0.001..1", "wait=0..1000", "channels=1..64", "buffer=1..100"))
	assert.Nil(t, result.Recommended)
	assert.LessOrEqual(t, eachRun*float64(len(fake.runs)), searchWork+eachRun)
}

func TestAValueIsReadBackFromItsSpelling(t *testing.T) {
	slotted := Request{Network: fastsim.Network{Nodes: 5, Capture: true}, SlotTime: 7 * time.Millisecond}
	unslotted := slotted
	unslotted.Network.Access = "unslotted"
	for _, c := range []struct {
		request       Request
		text, pattern string
	}{
		{request: slotted, text: "window=16..1e7", pattern: `^(\d+|1e7)$`},
		{request: slotted, text: "wait=0..2s", pattern: `^(0|[\d.]+s)$`},
		{request: slotted, text: "q0=1%..100%", pattern: `^[\d.]+%$`},
		{request: slotted, text: "q=0.9999..0.99995", pattern: `^0\.9999\d*$`},
		{request: slotted, text: "power=-20..10dB", pattern: `^(-20|-?[\d.]+dB)$`},
		{request: unslotted, text: "window=1ms..1min", pattern: `^[1-9][\d.]*(ms|s|min)$`},
	} {
		v, err := readVariable(c.text, c.request)
		require.NoError(t, err, c.text)
		p, _ := model.ParamNamed(v.name)
		if !v.isWhole && p.IsTime() {
			p.Takes = model.Time
		}
		last := math.Inf(-1)
		for position := 0.0; position < v.length()+1; position += 0.37 {
			value, spelling := v.valueAt(position)
			assert.Regexp(t, c.pattern, spelling)
			assert.GreaterOrEqual(t, value, last, c.text)
			last = value

			tried, err := v.set(c.request.point(), value)
			require.NoError(t, err)
			typed := c.request.point()
			require.NoError(t, param.Read(p, &typed, spelling, c.request.SlotTime.Seconds()))
			assert.Equal(t, tried, typed, spelling)
		}
		assert.InDelta(t, v.high, last, 0)
	}
}

func TestARangeReachesTheClassesThatItNames(t *testing.T) {
	network := fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "a", Network: fastsim.Network{Nodes: 4, Load: 0.05, ContentionWindow: 5}},
		fastsim.Class{Name: "b", Network: fastsim.Network{Nodes: 3, Load: 0.05, ContentionWindow: 6}},
	)
	for want, c := range map[string]struct {
		class   string
		ranges  []string
		windows [2]int
	}{
		"window=2 in every class": {ranges: []string{"window=2..9"}, windows: [2]int{2, 2}},
		"window=2 in class b":     {class: "b", ranges: []string{"window=2..9"}, windows: [2]int{5, 2}},
		"--channels 3, and window=2 in class a": {
			ranges: []string{"a.window=2..9", "channels=3..4"}, windows: [2]int{2, 6},
		},
	} {
		p, err := newProblem(Request{Network: network, Vary: c.class, Ranges: c.ranges, Objective: MeanDelay})
		require.NoError(t, err, want)
		var lowEnds setting
		assert.Equal(t, want, narrator{problem: p}.spell(lowEnds))
		classes := p.space.pointAt(lowEnds).Members()
		windows := [2]int{classes[0].ContentionWindow, classes[1].ContentionWindow}
		assert.Equal(t, c.windows, windows, want)
	}
}

func TestARangeWithNoMeaningIsRefused(t *testing.T) {
	for want, ranges := range map[string][]string{
		"is not a range":              {"wait=1...5"},
		"the nearest is window":       {"windw=1..5"},
		"is not a number":             {"access=1..5"},
		"aloha capacity":              {"nodes=1..5"},
		"has no barring":              {"barring=0.1..1"},
		"has no class x":              {"x.wait=1..5"},
		"the range is empty":          {"wait=5..5"},
		"1.5 is not a whole number":   {"channels=1.5..5"},
		"only one end has a unit":     {"wait=1..16s"},
		"q0 0: out of range":          {"q0=0..1"},
		"not a finite number":         {"retry-limit=1..inf"},
		"no meaning with a window":    {"window=4..8", "q0=0.1..1"},
		"has a range already":         {"wait=1..5", "WAIT=2..6"},
		"one range too many":          {"wait=1..5", "q0=0.1..1", "channels=1..5", "buffer=1..5", "decode=1..5"},
		"unless the traffic is perio": {"jitter=1..5"},
	} {
		request := withRanges(ranges...)
		request.SlotTime = time.Millisecond
		_, err := Run(t.Context(), request)
		var refusal *input.Error
		require.ErrorAs(t, err, &refusal, want)
		assert.ErrorContains(t, err, want)
	}
}
