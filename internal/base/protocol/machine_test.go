package protocol_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/protocol"
)

// newMachine returns a machine that has begun, and whose every draw has the same uniform variate.
func newMachine(t testing.TB, text string, uniform float64) *protocol.Machine {
	t.Helper()
	program := compile(parse(t, text))
	require.Nil(t, program.Check())
	m := program.NewMachine(func(batch []float64) {
		for i := range batch {
			batch[i] = uniform
		}
	})
	m.Begin()
	return m
}

func TestSteeredBuiltInsFollowTheirRules(t *testing.T) {
	bayes, schoute, gen2 := newMachine(t, "pseudo-bayes", 0), newMachine(t, "schoute", 0), newMachine(t, "gen2", 0)
	estimate, frame, q := 1.0, 16.0, 4.0
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		require.InEpsilon(t, min(1, 1/estimate), bayes.Send(), 1e-12)
		require.Equal(t, int(math.Ceil(frame)), schoute.Frame())
		require.InDelta(t, math.Exp2(-math.Floor(q+0.5)), gen2.Send(), 0)

		idle, heard, collided := random.IntN(2), random.IntN(2), random.IntN(5)/2
		for _, m := range []*protocol.Machine{bayes, schoute, gen2} {
			m.EndRound(idle, heard, collided)
			require.NoError(t, m.Err())
		}
		if collided > 0 {
			estimate += 1/math.E + 1/(math.E-2)
		} else {
			estimate = max(1/math.E, estimate+1/math.E-1)
		}
		frame = max(1, 2.39*float64(collided))
		q = min(15, max(0, q+float64(0.3*float64(collided-idle))))
	}
	for uniform, want := range map[float64]int{0.49: 2, 0.51: 3, 0.77: 3, 0.79: 8} {
		irsa := newMachine(t, "irsa", uniform)
		assert.Equal(t, []int{200, want}, []int{irsa.Frame(), irsa.Copies()})
	}
}

func TestEachNodesBuiltInsFollowTheirRules(t *testing.T) {
	// waitsOf returns the first wait, and those that follow two failures and then a success.
	waitsOf := func(text string, age float64) []float64 {
		m := newMachine(t, text, 0.5)
		variables := make([]float64, len(compile(parse(t, text)).Variables))
		m.Start(variables)
		waits := []float64{m.Wait(variables, 0, age)}
		for _, failures := range []int{1, 2, 0} {
			m.Update(variables, failures > 0, failures, age)
			waits = append(waits, m.Wait(variables, failures, age))
		}
		require.NoError(t, m.Err())
		return waits
	}
	assert.Equal(t, []float64{8, 12, 18, 17.5}, waitsOf("mild", 0))
	assert.Equal(t, []float64{0, 2, 3.5, 0}, waitsOf("decorrelated", 0))
	threshold, err := parse(t, "threshold").WithValue("threshold", 100)
	require.NoError(t, err)
	assert.Equal(t, []float64{76, 76, 76, 76}, waitsOf(threshold.String(), 30), "0.9^6 > 0.5 > 0.9^7")
	assert.Equal(t, []float64{1, protocol.MaxWait, protocol.MaxWait, 1}, waitsOf(`{wait = "1e100^i"}`, 0))
}

func TestTheUpdatesOfOneStepReadTheOldValues(t *testing.T) {
	const fibonacci = `start = {a = 0, b = 1, c = 7}, update = {a = "b", b = "a + b"}}`
	steered, own := newMachine(t, `{send = 1, `+fibonacci, 0), newMachine(t, `{wait = 1, `+fibonacci, 0)
	variables := make([]float64, 3)
	own.Start(variables)
	for range 10 {
		steered.EndRound(1, 0, 0)
		own.Update(variables, true, 1, 0)
	}
	assert.Equal(t, []float64{55, 89, 7}, steered.Shared())
	assert.Equal(t, []float64{55, 89, 7}, variables)
	steered.Begin()
	assert.Equal(t, []float64{0, 1, 7}, steered.Shared())
}

func TestAFaultInARunNamesTheFormulaAndItsValues(t *testing.T) {
	const countsDown = `, start.n = 2, update.n = "n - 1"}`
	for text, want := range map[string]string{
		`{send = "n/4 - 0.1"` + countsDown: `send, "n/4 - 0.1", gives -0.1, but ` +
			"a probability must be from 0 to 1; here n = 0",
		`{send = "1/n"` + countsDown:              "has no finite value: it divides by zero; here n = 0",
		`{frame = "1e9/max(n, 0.5)"` + countsDown: "gives 2e+09, but a frame may have up to 1e9 places",
		`{frame = "n", copies = 2` + countsDown:   "the frame's slots times the channels make 1",
		`{wait = "n - i"` + countsDown:            "gives -1, but a wait cannot be negative; here n = 0, i = 1",
		`{wait = "sum(k, 1, 1e6*i, k)"}`:          "takes more than 1e5 steps",
		`{send = 1, start.n = 1, update.n = "n/heard"}`: `the update of n, "n/heard", has no finite value: ` +
			"it divides by zero; here n = 1, heard = 0",
		`{wait = 1, start.w = 1e300, update.w = "w*w"}`: `the update of w, "w*w", has no finite value; here w = 1e+300`,
	} {
		m := newMachine(t, text, 0.5)
		variables := make([]float64, len(m.Shared()))
		m.Start(variables)
		for step := range 4 {
			if protocol.KindOf(parse(t, text)) == protocol.EachNode {
				require.GreaterOrEqual(t, m.Wait(variables, min(step/2, 1), 0), 0.0)
				m.Update(variables, true, 1, 0)
				continue
			}
			require.LessOrEqual(t, 1, min(m.Frame(), m.Copies()))
			require.InDelta(t, 0.5, m.Send(), 0.5)
			m.EndRound(1, 0, 0)
		}
		assert.ErrorAs(t, m.Err(), new(*protocol.Fault), text)
		assert.ErrorContains(t, m.Err(), want, text)
		m.Begin()
		assert.NoError(t, m.Err())
	}
}

// stepOf returns a function that does what an engine asks of a built-in protocol for one round or one attempt.
func stepOf(t testing.TB, name string) func(turn int) float64 {
	t.Helper()
	m := newMachine(t, name, 0.6)
	variables := make([]float64, len(m.Shared()))
	m.Start(variables)
	switch name {
	case "pseudo-bayes", "gen2":
		return func(turn int) float64 {
			collided := turn >> 1 & turn & 1
			m.EndRound(1-collided, 0, collided)
			return m.Send()
		}
	case "irsa":
		m.Frame()
		return func(int) float64 { return float64(m.Copies()) }
	}
	return func(turn int) float64 {
		m.Update(variables, turn&3 == 3, turn&1, 5)
		return m.Wait(variables, turn&1, 5)
	}
}

var timedProtocols = []string{"pseudo-bayes", "gen2", "irsa", "mild", "decorrelated", "threshold"}

func TestAMachineAllocatesNothing(t *testing.T) {
	for _, name := range timedProtocols {
		step := stepOf(t, name)
		turn := 0
		assert.Zero(t, testing.AllocsPerRun(300, func() { turn++; step(turn) }), name)
	}
}

func BenchmarkMachine(b *testing.B) {
	for _, name := range timedProtocols {
		b.Run(fmt.Sprint("protocol=", name), func(b *testing.B) {
			step := stepOf(b, name)
			for turn := 0; b.Loop(); turn++ {
				step(turn)
			}
		})
	}
}

func TestSumCopiesDrawsAsCopiesDoes(t *testing.T) {
	for _, copies := range []string{"3", "choice(2, 0.5, 3, 0.28, 8, 0.22)", "1 + geometric(0.5)", "choice(1, 0.5, 9, 0.5)"} {
		p, err := protocol.Parse(`{frame = "f", start = {f = 8}, copies = "` + copies + `"}`)
		require.NoError(t, err)
		program := protocol.Compile(p, func(string) float64 { return 1 })
		newMachine := func() *protocol.Machine {
			m := program.NewMachine(func(batch []float64) {
				for i := range batch {
					batch[i] = (float64(i*37%len(batch)) + 0.5) / float64(len(batch))
				}
			})
			m.Begin()
			m.Frame()
			return m
		}
		singly, together := newMachine(), newMachine()
		want, got := make([]uint32, 200), make([]uint32, 200)
		sum := 0
		for i := range want {
			sum += singly.Copies()
			want[i] = uint32(sum)
		}
		assert.Equal(t, sum, together.SumCopies(got), copies)
		assert.Equal(t, want, got, copies)
		assert.Equal(t, singly.Err(), together.Err(), copies)
	}
}
