package analytic

// The refined model's range was mapped by simulating 2,300 random networks of 5 to 30,000 nodes. These
// limits, and the coefficients in likelyError, enclose the errors seen there, and leave out about a quarter
// of the networks that were within the margin. docs/verdicts.md says how to check them.
const (
	refinedMargin     = 0.05
	refinedMinNodes   = 40
	refinedMaxCutoff  = 2
	refinedMaxSwing   = 12
	refinedLoadChange = 0.001
)

// inRefinedRange reports whether all of a solution's values should be within
// the margin of the protocol's.
func (n Network) inRefinedRange(point Refined) bool {
	if n.Nodes < refinedMinNodes || n.Cutoff > refinedMaxCutoff {
		return false
	}
	lighter := n
	lighter.Load *= 1 - refinedLoadChange
	near, ok := lighter.solveRefined()
	// Near capacity a small error in the channel is a large one in the delay.
	swing := (point.MeanDelay/near.MeanDelay - 1) / refinedLoadChange
	return ok && swing <= refinedMaxSwing && n.likelyError(point, swing) <= refinedMargin
}

// likelyError takes swing, the percentage by which the delay rises with 1% more load.
func (n Network) likelyError(point Refined, swing float64) float64 {
	if n.Cutoff == 1 {
		// A node does not contend with itself, which shortens the delay. Nodes that
		// collided meet again, which lengthens it.
		return max((2+swing/4)/n.size()-0.2*n.Q*swing, 0.6*n.Q*swing)
	}
	// The model leaves out the waiting in phase 1.
	shallow := n.Q / (1 - point.SuccessProb)
	return shallow*(0.6+1.2*point.BusyFraction) + n.Q*max(0, swing-3)/6 + 0.1*point.BusyFraction/(n.size()*n.Q)
}
