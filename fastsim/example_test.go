package fastsim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/alohabench/alohabench/fastsim"
)

func ExampleRun() {
	config := fastsim.Config{
		Network: fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1},
		Warmup:  10_000,
		Slots:   1_000_000,
		Seed:    1,
	}
	counts, err := fastsim.Run(context.Background(), config, fastsim.Options{Replications: 4})
	if err != nil {
		log.Fatal(err)
	}
	var total fastsim.Tally
	for _, replication := range counts {
		total = total.Then(replication.Tally)
	}
	fmt.Printf("%.2f of attempts succeed\n", float64(total.Successes)/total.Attempts)
	// Output: 0.62 of attempts succeed
}
