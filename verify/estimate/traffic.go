package estimate

import (
	"errors"

	"github.com/alohabench/alohabench/fastsim"
)

// requireSteadyTraffic refuses the configuration of a burst.
func requireSteadyTraffic(config fastsim.Config) error {
	if config.IsBurst() {
		return errors.New("a burst has no steady state; use SimulateBurst or SummarizeBurst")
	}
	return nil
}

// requireBurst refuses the configuration of steady traffic.
func requireBurst(config fastsim.Config) error {
	if !config.IsBurst() {
		return errors.New("the configuration has no Burst; set its Over, or use Simulate for steady traffic")
	}
	return nil
}
