// Package qualify decides whether a network recovers from a backlog, starves no node, and meets some requirements.
// It serves searches, such as those for a capacity and for the best backoff, which try many networks.
//
// [ReadRequirements] parses the user's inequalities. A [Judge] takes those and a network, and returns
// an [Outcome]: the network meets them, fails, or is too close to call, with the [Constraint] that
// stands in its way.
//
// The method is a sequential test. A requirement is decided only when the whole confidence interval of
// its metrics lies on one side of its limit. The first run is short, and it is repeated at four times
// the length, on fresh random streams, until every requirement is decided or the [Effort] is spent.
// A search that chooses the work of each run itself calls [Judge.Sample], which needs no pilot, and can fit a
// curve through the [Judge.Margins] of its runs.
//
// A burst has nothing to recover from. [Judge.Burst] asks instead that every replication drains, and puts more work
// into more replications. [Judge.KeepsClearOfJams] takes the place of the test of recovery.
//
// A search looks many times, so the intervals are widened from 95% to about 99.7%.
package qualify
