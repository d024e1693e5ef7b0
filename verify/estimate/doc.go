// Package estimate turns the counts of package fastsim into confidence
// intervals, and says when they should not be believed.
//
// [Simulate] takes a network to its [Summary] in one call. Its steps can also be
// taken apart. [Plan] chooses a warm-up and a length from a pilot run. After
// fastsim.Run, [Summarize] pools the replications into one [Interval] for each
// [Metric], and tests each metric for drift. docs/estimates.md gives the methods.
package estimate
