// Package diagnose finds the signs that a run was not steady, and the intervals that cannot be
// trusted. The counts of some replications go in. A finding.Summary comes out, with plain means,
// marks on the doubtful ones, and a warning for each mark.
//
// A run of steady traffic goes through these steps:
//
//  1. collapse.go sets apart the replications that collapsed, as package regime decides.
//  2. drift.go compares early and late windows across the replications, by Student's t.
//     filling.go estimates whether the run was long enough for any drift to show.
//  3. tails.go applies the moments of the service time, which a deep backoff can make infinite.
//  4. events.go marks the intervals that rest on too few events.
//  5. sinking.go extrapolates to the phases that the run has not had time to reach, by the Markov
//     chain of one node in phases.go.
//  6. access.go and age.go mark the access delay and the age, which have no say in the run's state.
//  7. recovery.go adds what follows from a test of recovery, once that has been made.
//
// rounds.go keeps the ends of long frames from being taken for a drift.
// burst.go does the same for a burst, and classes.go runs either diagnosis on each class. The
// package asks the model what a network is like, and never which engine ran it. thresholds.go has
// every figure that it judges by.
package diagnose
