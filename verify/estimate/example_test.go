package estimate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/estimate"
)

func ExampleSimulate() {
	network := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1}
	summary, err := estimate.Simulate(context.Background(), fastsim.Config{Network: network}, estimate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	delay, err := summary.Metric(estimate.MeanDelay)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, with a mean delay of %.0f slots\n", summary.State, delay.Mean)
	// Output: stationary, with a mean delay of 50 slots
}

// This reader gives up after 20 failed slots in a row, and sends rarely from then on. It works until the first outage.
func ExampleSimulate_protocol() {
	latching, err := fastsim.ParseProtocol(`{
		send = "if(streak >= 20, 1e-3, 0.25)", start = { streak = 0 },
		update = { streak = "if(streak >= 20 or collided > 0, min(streak + 1, 20), 0)" } }`)
	if err != nil {
		log.Fatal(err)
	}
	bayes, err := fastsim.BuiltInProtocol("pseudo-bayes")
	if err != nil {
		log.Fatal(err)
	}
	for _, protocol := range []fastsim.Protocol{bayes, latching} {
		config := fastsim.Config{Network: fastsim.Network{Nodes: 5, Load: 0.1, Protocol: protocol}}
		summary, err := estimate.Simulate(context.Background(), config, estimate.Options{Precision: 0.1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(summary.State, summary.Verdict())
	}
	// Output:
	// stationary safe
	// metastable unsafe
}

// The steps of Simulate, taken apart.
func ExamplePlan() {
	ctx := context.Background()
	config := fastsim.Config{Network: fastsim.Network{Nodes: 2, Load: 0.1, Q: 0.2, Cutoff: 1}, Seed: 1}
	config, _, err := estimate.Plan(ctx, config, estimate.Goal{}, fastsim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	counts, err := fastsim.Run(ctx, config, fastsim.Options{Replications: 16})
	if err != nil {
		log.Fatal(err)
	}
	summary, err := estimate.Summarize(config, counts)
	if err != nil {
		log.Fatal(err)
	}
	delay := summary.Metrics[estimate.MeanDelay]
	precise := delay.High < 1.01*delay.Mean
	fmt.Printf("%s, with a mean delay of %.1f slots, known to 1%%: %t\n", summary.State, delay.Mean, precise)
	// Output: stationary, with a mean delay of 1.4 slots, known to 1%: true
}

func ExampleTimeToCollapse() {
	network := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.06, Cutoff: 1}
	lifetime, err := estimate.TimeToCollapse(context.Background(), network, estimate.CollapseOptions{})
	if err != nil {
		log.Fatal(err)
	}
	slots := lifetime.MeanSlots.Mean
	fmt.Printf("recovers: %v; lasts %.0e slots, by %s\n", *lifetime.Recovers, slots, lifetime.Method)
	// Output: recovers: false; lasts 2e+06 slots, by splitting
}

// Ten nodes wake at once. Their exact mean is 1 + Σ 1/(k·q·(1−q)^(k−1)) = 40.4 slots.
func ExampleSimulateBurst() {
	config := fastsim.Config{Network: fastsim.Network{Nodes: 10, Q: 0.1, Cutoff: 1}, Burst: fastsim.Burst{Over: 1}}
	summary, err := estimate.SimulateBurst(context.Background(), config, estimate.BurstOptions{Precision: 0.005})
	if err != nil {
		log.Fatal(err)
	}
	delivered := summary.Metrics[estimate.DeliveredFraction].Mean
	slots := summary.Metrics[estimate.DrainTime].Mean
	fmt.Printf("%.0f%% get through, in about %.0f slots\n", 100*delivered, slots)
	// Output: 100% get through, in about 40 slots
}
