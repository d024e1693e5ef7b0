// Package search has the control flow that every question shares. It knows nothing of networks.
//
//   - A [Budget] counts the work that a question has done, against a limit.
//   - A [Lengthening] repeats a test with ever longer runs, until the test is decided.
//   - A [Bisection] finds the value at which a test changes from passing to failing.
//   - A [Descent] finds the best point near a start, by comparing neighbours in ever smaller steps. It can
//     slide along a constraint.
//
// Each method owns its loop, its limits and the reason for which it stopped. The caller supplies
// one function that makes a run, so a search can be tested against a fake whose answer is known.
// Work is counted in the units of package cost, and never by a clock, so that results repeat.
package search
