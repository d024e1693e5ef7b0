package bench

import (
	"testing"

	"github.com/alohabench/alohabench/analytic"
)

func BenchmarkAnalytic(b *testing.B) {
	geometric := analytic.Network{Nodes: 1e5, Load: 0.3, Q: 1e-5, Cutoff: 1}
	deep := analytic.Network{Nodes: 1e5, Load: 0.3, Q: 0.03, Cutoff: 4}
	for _, f := range []struct {
		name string
		call func() error
	}{
		{"LambertW0", func() error { analytic.LambertW0(-0.3); return nil }},
		{"LambertWMinus1", func() error { analytic.LambertWMinus1(-0.3); return nil }},
		{"Analyze", func() error { _, err := analytic.Analyze(deep); return err }},
		{"Refine", func() error { _, err := analytic.Refine(deep); return err }},
		{"Saturate", func() error { _, err := analytic.Saturate(geometric); return err }},
	} {
		b.Run("func="+f.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := f.call(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
