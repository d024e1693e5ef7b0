package fit

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/alohabench/alohabench/fastsim"
)

// ErrFault means that the engine did not sample the model that it was given.
var ErrFault = errors.New("fault of the program")

// Audit returns an error that wraps [ErrFault] if a control is further from its
// expectation than chance allows. Counts without controls pass.
//
// Collided attempts come in pairs, so a count's variance is up to twice its expectation. With that,
// by Freedman's inequality, a sound engine fails on one control in under 1 run of 10¹³.
func Audit(counts []fastsim.Counts) error {
	type key struct {
		name  string
		group int
	}
	var keys []key
	observed, expected := map[key]float64{}, map[key]float64{}
	for _, c := range counts {
		for _, control := range c.Controls {
			if k := (key{control.Name, control.Group}); control.Kind == fastsim.EventCount {
				if _, seen := observed[k]; !seen {
					keys = append(keys, k)
				}
				observed[k] += floats.Sum(control.Observed)
				expected[k] += floats.Sum(control.Expected)
			}
		}
	}
	for _, k := range keys {
		// The last term allows for the rounding of 1−λ, raised to the number of nodes.
		if !(math.Abs(observed[k]-expected[k]) <= 8*math.Sqrt(2*max(0, expected[k]))+64+1e-7*observed[key{"arrivals", 0}]) {
			return fmt.Errorf("%w: %.0f %s in phase group %d, where the model expects %.0f", ErrFault, observed[k], k.name, k.group, expected[k])
		}
	}
	return nil
}
