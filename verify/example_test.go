package verify_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify"
	"github.com/alohabench/alohabench/verify/estimate"
)

// A formula of your own becomes a claim. In a test, assert that the claim's Err
// is nil.
func ExampleFormula() {
	rule := verify.Formula{
		ID:      "one-minus-load",
		Metric:  estimate.SuccessProb,
		Predict: func(n fastsim.Network) float64 { return 1 - n.Load },
	}
	claim, err := rule.Test(context.Background(), verify.Options{Seed: 1},
		fastsim.Network{Nodes: 50, Load: 0.1, Q: 0.02, Cutoff: 1},
		fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, check := range claim.Checks {
		fmt.Printf("%s: %s, measured %.2f\n", check.Point, check.Verdict, check.Mean)
	}
	fmt.Println(claim.Verdict, "- at every point:", claim.Err() == nil)
	// Output:
	// n=50 load=0.1 q=0.02 K=1: holds, measured 0.90
	// n=50 load=0.3 q=0.02 K=1: fails, measured 0.62
	// holds_in_part - at every point: false
}

func ExampleAt() {
	network := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.035, Cutoff: 1}
	options := verify.Options{Claims: []string{"upper-bound", "lower-bound"}}
	report, err := verify.At(context.Background(), network, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Claims[0].ID, report.Claims[0].Verdict)
	fmt.Println(report.Skipped[0].ID, "-", report.Skipped[0].Reason)
	fmt.Println("holds:", report.Holds(), "- no alarm:", report.Passed())
	// Output:
	// upper-bound holds_in_part
	// lower-bound - It concerns q below q_l, and this q is not.
	// holds: false - no alarm: true
}

func ExampleGate() {
	report, err := verify.Gate(context.Background(), verify.Options{Claims: []string{"series"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Claims[0].Verdict, "as recorded:", report.Passed())
	// Output: holds_in_part as recorded: true
}

func ExampleToAnalytic() {
	network := fastsim.Network{Nodes: 50, Load: 0.3, Q: 0.02, Cutoff: fastsim.Infinite}
	model, err := verify.ToAnalytic(network)
	fmt.Println(model.Cutoff == analytic.Infinite, verify.FromAnalytic(model) == network, err)

	network.Buffer = 8
	_, err = verify.ToAnalytic(network)
	fmt.Println(errors.Is(err, verify.ErrNotCovered), err)
	// Output:
	// true true <nil>
	// true n=50 load=0.3 q=0.02 K=inf buffer=8: the formulas cover only one channel with no errors, q0 = 1, unlimited buffers, and no window, wait or retry limit
}
