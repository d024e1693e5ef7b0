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

func ExampleParseProtocol() {
	mine, err := fastsim.ParseProtocol(`
		[let]
		first = 16

		[protocol]
		wait = "uniform(0, first * 2^min(i, 6))"`)
	if err != nil {
		log.Fatal(err)
	}
	wider, err := mine.WithValue("first", 32)
	if err != nil {
		log.Fatal(err)
	}
	network := fastsim.Network{Nodes: 50, Load: 0.3, Protocol: wider}
	fmt.Println(network.Protocol, network.Validate())
	// Output: {wait = "uniform(0, first*2^min(i, 6))", let.first = 32} <nil>
}

func ExampleBuiltInProtocol() {
	threshold, err := fastsim.BuiltInProtocol("threshold")
	if err != nil {
		log.Fatal(err)
	}
	scaled, err := threshold.With("chance", "4.43/nodes")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fastsim.Network{Nodes: 500, Traffic: "saturated", Protocol: scaled}.Validate())
	fmt.Println(fastsim.Network{Nodes: 4, Traffic: "saturated", Protocol: scaled}.Validate() != nil)
	// Output:
	// <nil>
	// true
}
