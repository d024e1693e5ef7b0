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
var ErrNotCovered = errors.New("the formulas cover only one channel with no errors, q0 = 1, unlimited buffers, and no window, wait or retry limit")

// ToAnalytic returns a simulated network as the formulas take it. The error
// wraps [ErrNotCovered] if they would have to ignore part of it.
func ToAnalytic(network fastsim.Network) (analytic.Network, error) {
	if err := network.Validate(); err != nil {
		return analytic.Network{}, err
	}
	if !network.IsPaperModel() {
		return analytic.Network{}, fmt.Errorf("%s: %w", model.Label(fastsim.Config{Network: network}), ErrNotCovered)
	}
	return predict.Model(network), nil
}

// FromAnalytic returns the paper's model as the simulator takes it.
func FromAnalytic(network analytic.Network) fastsim.Network {
	return fastsim.Network{Nodes: network.Nodes, Load: network.Load, Q: network.Q, Cutoff: network.Cutoff}
}
