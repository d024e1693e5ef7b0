package bench

import (
	"testing"

	"github.com/alohabench/alohabench/analytic"
)

// BenchmarkAnalytic times the formulas, at 10⁵ nodes.
func BenchmarkAnalytic(b *testing.B) {
	onePhase := analytic.Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}
	fourPhases := analytic.Network{Nodes: 1e5, Load: 0.3, Q: 0.03, Cutoff: 4}

	timeFormula(b, "LambertW0", func() error {
		analytic.LambertW0(-0.3)
		return nil
	})
	timeFormula(b, "LambertWMinus1", func() error {
		analytic.LambertWMinus1(-0.3)
		return nil
	})
	timeFormula(b, "Analyze", func() error {
		_, err := analytic.Analyze(fourPhases)
		return err
	})
	timeFormula(b, "Refine", func() error {
		_, err := analytic.Refine(fourPhases)
		return err
	})
	timeFormula(b, "Saturate", func() error {
		_, err := analytic.Saturate(onePhase)
		return err
	})
}

func timeFormula(b *testing.B, name string, call func() error) {
	b.Helper()
	b.Run("func="+name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			// A call of require.NoError would be a large part of what is timed.
			if err := call(); err != nil {
				b.Fatal(err)
			}
		}
	})
}
