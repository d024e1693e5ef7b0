package analytic

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/root"
)

// inverseE is the largest value of G·exp(−G), and so the largest load at which the paper's model has a stable point.
const inverseE = 1 / math.E

// LambertW0 returns the principal branch of Lambert's W function: the real solution w ≥ −1 of w·exp(w) = x (13).
// It is NaN for x below −1/e, except that the float64 nearest to −1/e gives −1.
func LambertW0(x float64) float64 { return root.LambertW0(x) }

// LambertWMinus1 returns the lower branch of Lambert's W function: the real solution w ≤ −1 of w·exp(w) = x, for x from
// −1/e to 0. It is −Inf at 0, and NaN outside that range.
func LambertWMinus1(x float64) float64 { return root.LambertWMinus1(x) }
