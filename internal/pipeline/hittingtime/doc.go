// Package hittingtime estimates the mean time, from empty, until a network's backlog first reaches
// a level, even if that time is far longer than any run. A [Request] goes in. A [Result] comes out,
// with a 95% interval, or with a lower bound if the budget does not buy an interval.
//
//  1. Runs from empty find the working state, or basin (basin.go).
//  2. A pilot climbs from there, and sets a ladder of backlogs so that about a fifth of the trials
//     from each rung reach the next (pilot.go). Unless a level is given, the ladder ends where the
//     network no longer comes back.
//  3. A short time is simulated directly (direct.go). For a long one, independent repeats climb the
//     ladder afresh (splitting.go, with the trials of trial.go). That is multilevel splitting, in
//     the form known as forward flux sampling: the chance of reaching the top is the product of
//     the shares of trials that pass each rung.
//
// Every task has its own random stream and its own share of the budget (tasks.go), so the result
// does not depend on the number of workers.
package hittingtime
