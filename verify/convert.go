package verify

import (
	"errors"
	"fmt"

	"github.com/alohabench/alohabench/analytic"
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/predict"
)

// ErrNotCovered means that a network is valid, but is not the paper's model.
var ErrNotCovered = errors.New("the formulas cover only one channel with no errors, q0 = 1, unlimited buffers, " +
	"and no window, wait or retry limit")

// ToAnalytic converts a network of the simulator to the form that the formulas take. The error wraps
// [ErrNotCovered] if the formulas would have to ignore part of the network.
func ToAnalytic(network fastsim.Network) (analytic.Network, error) {
	if err := network.Validate(); err != nil {
		return analytic.Network{}, err
	}
	if !network.IsPaperModel() {
		return analytic.Network{}, fmt.Errorf("%s: %w", model.Label(fastsim.Config{Network: network}), ErrNotCovered)
	}
	return predict.Model(network), nil
}

// FromAnalytic converts a network of the paper's model to the form that the simulator takes.
func FromAnalytic(network analytic.Network) fastsim.Network {
	return fastsim.Network{Nodes: network.Nodes, Load: network.Load, Q: network.Q, Cutoff: network.Cutoff}
}
