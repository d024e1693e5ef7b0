// Package plan chooses how long a run must be, from pilot runs.
//
// A configuration and a [Goal] go in. A warm-up, a number of slots, a number of replications and
// an estimator come out. The pilots have random streams of their own, so what is then run and
// reported played no part in the choice, and its intervals keep their coverage.
//
// For steady traffic, [Lengths] tries three pilots in turn, the cheapest first:
//
//  1. A few brief runs find a network that is gridlocked from the start (gridlock.go).
//  2. One replication shows how a large network fills (large.go). A miniature of the network takes its
//     place where it can, and may also give the warm-up a head start (miniature.go).
//  3. Several replications are lengthened until the network settles in them (pilot.go). The
//     warm-up follows from the marginal standard error rule, MSER (White, 1997).
//
// A pilot that settled gives a forecast: the variance of each metric, from batch means, with and
// without control variates (forecast.go). The design that meets the goal with the least work is
// chosen (design.go), and is then cut down to the budget (lengths.go).
//
// The pilots stop early, and the run is brief, once a network plainly fails (failing.go). The work that
// each kind of run may take by default is in work.go.
//
// A warm-up that must outlast a slow drift into deep phases is extrapolated (sinking.go).
//
// A LoRaWAN cell is planned for the sake of its loss, and not of its queues (cell.go).
//
// For a burst, [Burst] chooses only the replications.
package plan
