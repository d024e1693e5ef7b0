package claims

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
)

// This file gives the claims the formulas of package analytic.

// must unwraps a result that cannot fail, because its network has been validated or is one of the gate's.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// orNaN unwraps a formula at a measured probability, which may be 0 or undefined.
func orNaN(value float64, err error) float64 {
	if err != nil {
		return math.NaN()
	}
	return value
}

// paper returns the paper's exact formulas at a network.
func paper(net fastsim.Network) analytic.Analysis { return must(analytic.Analyze(predict.Model(net))) }

// approximations returns the paper's approximations to those formulas.
func approximations(net fastsim.Network) analytic.Approximations {
	return must(analytic.Approximate(predict.Model(net)))
}

// exactSaturation returns the exact solution of a saturated network with K = 1.
func exactSaturation(net fastsim.Network) analytic.Saturation {
	return must(analytic.Saturate(predict.Model(net)))
}

// unset stands for a parameter on which a calculation does not depend.
const unset = 0

// completed gives any valid value to each parameter that is unset, so that the formulas accept the network.
func completed(net fastsim.Network) fastsim.Network {
	return network(cmp.Or(net.Nodes, 50), net.Load, cmp.Or(net.Q, 0.5), cmp.Or(net.Cutoff, 1))
}

// label names the point of a calculation, and leaves out the parameters that are unset.
func label(net fastsim.Network) string {
	var words []string
	if net.Nodes != unset {
		words = append(words, fmt.Sprintf("n=%d", net.Nodes))
	}
	if net.Load != unset {
		words = append(words, fmt.Sprintf("load=%.6g", net.Load))
	}
	if net.Q != unset {
		words = append(words, fmt.Sprintf("q=%.6g", net.Q))
	}
	if net.Cutoff != unset {
		words = append(words, "K="+input.FormatLimit(net.Cutoff))
	}
	return strings.Join(words, " ")
}
