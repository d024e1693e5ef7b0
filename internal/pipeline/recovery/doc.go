// Package recovery finds whether a network comes back from a deep backlog to a working state.
// Many networks work for a long time from empty, and yet do not. A configuration goes in, and a
// finding.Recovery comes out.
//
// Unless a formula has the answer, [Test] asks up to three questions by simulation:
//
//  1. Do deep queues drain? They do if packets leave a saturated network faster than they would
//     arrive (queues.go). With classes, that is asked of one group after another (turns.go), as in
//     the dominant systems of Rao and Ephremides (1988).
//  2. Does a jam outlive the backlog that began it? Where packets can be lost, runs from a backlog
//     must return to the state of runs from empty (comeback.go, with the measurements of wayback.go).
//  3. What do jams cost, if they begin and end by chance? Package hittingtime gives their rate (jams.go).
//
// A protocol that remembers earlier packets is asked one more question before the second: does the network settle
// again under its own load, from the variables that an outage left (aftermath.go)? Every question is
// asked again from each other state in which an outage may meet those variables (starts.go).
//
// A LoRaWAN cell is not asked the first question, since its devices are not alike. Its duty cycles decide
// where nothing is retried, and otherwise the runs of the second show whether slow devices fall behind (cell.go).
//
// A backoff with no last phase has other questions in place of the first. They are whether a node that
// has long been silent gets back in, and whether a deep backlog shrinks or grows (endless.go). They
// also give the tail of the service time, and so whether the mean delay is finite.
//
// The first two questions get ever longer runs, until they are decided or the budget is spent
// (probe.go). Whether a stretch of a run is jammed, and whether a jam has lasted, is asked of package
// regime. The result depends only on the network, the seed and the budget, so every command gets the same one.
package recovery
