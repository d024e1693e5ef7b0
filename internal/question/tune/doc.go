// Package tune chooses the backoff of a network: its factor q, its cutoff K and its window. It also chooses any other
// numbers of the network, or constants of its protocol, that are given ranges.
//
// [Run] takes a network, an objective and some requirements, and returns the best setting that
// qualifies by the rules of package qualify. Such a setting meets the requirements, and recovers from a
// deep backlog under a safety margin of more load, or else lasts for a given lifetime.
//
// Every request takes the same steps:
//
//  1. For each cutoff, a pattern search (search.Descent) goes downhill in coarse steps. The two best
//     cutoffs go on in fine steps. See descent.go. Two settings are compared by a race, in which each
//     gets longer runs only while those could change the outcome. See race.go and lengths.go.
//  2. A larger q usually cuts the delay until the network ceases to recover, so the best setting
//     often lies on that edge. search.Bisection finds the edge. See edge.go.
//  3. If a lifetime will do, the search resumes beyond the edge of recovery.
//  4. The best setting must pass the test of stability, and then a fresh run that played no part in
//     choosing it. Otherwise the next best takes its place. See choose.go.
//
// "Stable" is this package's word for a network that recovers with the margin or, in step 3, lasts.
//
// For one class of nodes that loses no packets, a guide (guide.go) makes these steps cheaper. Such a
// network recovers if its saturated throughput exceeds its load, and a short run or a formula gives that
// throughput. The guide only says where to look, and step 4 decides.
//
// A range is one more axis of the same search (axes.go). A [quantity] says what its name stands for, and a [variable]
// lays its values out in steps that are like the backoff's. Nothing is known of a range's shape, so the search begins
// with a scan (scan.go), repeats moves that succeed, and slides along any limit or cliff that it meets.
//
// A burst takes the same steps, and is stable if it keeps clear of jams. traffic.go has what differs.
//
// The result is a local optimum, to within the tolerances in reading.go.
// Work is counted and never timed, so the result depends on the seed,
// and not on the machine or the number of workers.
package tune
