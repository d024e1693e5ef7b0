package analytic

func (n Network) inRefinedRange(point Refined) bool {
	return n.Nodes >= 50 && n.Q <= 0.03 && (n.Cutoff == 1 || 1-point.SuccessProb >= 10*n.Q)
}
