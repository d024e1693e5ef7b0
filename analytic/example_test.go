package analytic_test

import (
	"fmt"
	"log"

	"github.com/alohabench/alohabench/analytic"
)

func ExampleAnalyze() {
	a, err := analytic.Analyze(analytic.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("p_L = %.3f; q is in the %s region [%.4f, %.4f]\n", a.PL, a.Region, a.QL, a.QU)
	// Output: p_L = 0.613; q is in the absolute region [0.0038, 0.0356]
}

func ExampleSaturate() {
	s, err := analytic.Saturate(analytic.Network{Nodes: 50, Load: 0.3, Q: 0.035, Cutoff: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("carries %.3f when backlogged; recovers for q below %.5f\n", s.Throughput, s.RecoveryBound)
	// Output: carries 0.270 when backlogged; recovers for q below 0.03047
}

func ExampleRefine() {
	r, err := analytic.Refine(analytic.Network{Nodes: 100_000, Load: 0.3, Q: 1e-5, Cutoff: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ρ = %.4f, p = %.4f, mean delay %.3g slots\n", r.BusyFraction, r.SuccessProb, r.MeanDelay)
	// Output: ρ = 0.1846, p = 0.6191, mean delay 9.77e+04 slots
}

func ExampleRefine_range() {
	networks := []analytic.Network{
		{Nodes: 1000, Load: 0.1, Q: 0.001, Cutoff: 1},
		{Nodes: 2, Load: 0.1, Q: 0.9, Cutoff: 1},
	}
	for _, network := range networks {
		r, err := analytic.Refine(network)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d nodes, in range: %t\n", network.Nodes, r.InRange)
	}
	// Output:
	// 1000 nodes, in range: true
	// 2 nodes, in range: false
}
